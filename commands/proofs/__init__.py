"""Proofs of published levels, in the formats of C2SP (docs/proofs.md)."""
