"""Seismic risk in the time domain."""
