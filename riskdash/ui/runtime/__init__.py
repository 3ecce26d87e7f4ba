"""Threads, turns and delivery: how work is done off a page's event loop, and reaches the page."""
