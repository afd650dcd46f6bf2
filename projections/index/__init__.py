"""One index's inputs: the facts as its rulebook and its correction policy read them."""
