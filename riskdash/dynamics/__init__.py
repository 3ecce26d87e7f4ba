"""Frames and soil columns as one chain of masses and springs, and its solvers."""
