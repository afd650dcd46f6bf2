"""Corporate actions: their terms, their effect on one unit, and how a basket applies them."""
