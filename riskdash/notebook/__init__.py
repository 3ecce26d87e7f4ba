"""The page's charts as live HoloViews objects."""
