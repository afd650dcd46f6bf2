"""The verbs: what the command line and the Python API offer."""
