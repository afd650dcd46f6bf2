"""The basket: units, prices, corporate actions and rebalancing, day by day."""
