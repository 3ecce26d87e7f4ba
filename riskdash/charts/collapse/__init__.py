"""The Collapse tab."""
