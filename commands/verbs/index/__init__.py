"""The verbs that add, amend, end and show an index."""
