"""One module for each selection method, and for the larger steps of some."""
