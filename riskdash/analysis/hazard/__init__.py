"""The hazard of spectral acceleration, on rock and at the surface of a soil column."""
