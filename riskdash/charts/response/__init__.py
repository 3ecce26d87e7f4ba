"""The Response tab."""
