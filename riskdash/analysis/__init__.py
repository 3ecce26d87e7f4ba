"""The stages in order, their cache, and the studies built on them."""
