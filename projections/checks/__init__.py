"""What needs a person before an index is published. One file for each family of rules."""
