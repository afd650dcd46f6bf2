"""Verbs that append to the log."""
