"""The rate of collapse, its range, and incremental dynamic analysis."""
