"""Published figures and outside references, computed afresh."""
