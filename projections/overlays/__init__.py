"""Overlays: each turns one series of levels into another (methodology 5)."""
