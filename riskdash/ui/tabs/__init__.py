"""The tabs: cards of results, some with editors among them."""
