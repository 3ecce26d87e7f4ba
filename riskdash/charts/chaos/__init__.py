"""The Chaos tab."""
