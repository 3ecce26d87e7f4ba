"""Faults and areas from other programs' files."""
