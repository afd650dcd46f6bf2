"""Lays results out for the eye, in a terminal or a notebook."""
