"""What happened to an index, day by day, with the positions of the events behind it."""
