"""What auditors and operators ask about the ledger: differences, findings and proof."""
