"""What follows from the log. Nothing here appends."""
