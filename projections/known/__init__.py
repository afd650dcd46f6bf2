"""The log and its facts, as known at a position."""
