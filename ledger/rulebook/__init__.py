"""A rulebook: the data that defines an index (docs/rulebook.md)."""
