"""Charts in Bokeh, and the cards that hold them."""
