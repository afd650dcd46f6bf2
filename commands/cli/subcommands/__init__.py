"""Each module declares some commands, and imports their verbs only when one of them runs."""
