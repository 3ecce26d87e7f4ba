"""The page's style, and the widgets for one input or one setting."""
