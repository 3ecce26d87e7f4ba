"""The Loss tab."""
