"""A ledger of simulated data, built by the same verbs as any other."""
