VERSION = "1.1.0"
"""The product's version, recorded with every publication."""

FIRST_VERSION = "1.0.0"
"""It recorded selections without its version, and did not hold them against later inputs."""

FORMAT = 1
"""The newest ledger format that this version reads, and the one it writes."""
