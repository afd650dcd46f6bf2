"""The groups of commands, and the commands that are more than one verb."""
