"""From sampled demands to hazard curves, damage and code checks."""
