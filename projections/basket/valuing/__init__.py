"""A basket's value: in plain decimals, and with the same digits in integers."""
