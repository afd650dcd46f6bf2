"""Reads files as people have them (docs/files.md)."""
