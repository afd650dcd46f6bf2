VERSION = "1.1.0"
"""The product's version, recorded with every publication."""

FORMAT = 1
"""The newest ledger format that this version reads, and the one it writes."""
