"""The command line: a thin skin over the verbs. Modules here import the verbs only when a command runs."""
