"""The published levels as a transparency log: an RFC 6962 Merkle tree that is derived from the ledger."""
