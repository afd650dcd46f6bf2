"""Lays results out for the eye, in a terminal, a notebook or a workbook."""
