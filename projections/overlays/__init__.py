"""Overlays: each turns one series of levels into another (docs/overlays.md)."""
