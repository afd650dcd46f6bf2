"""Chooses an index's components from the facts: the shared pieces, and in `methods` what is made of them."""
