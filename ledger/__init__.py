"""What happened: events, rulebooks and the append-only store."""
