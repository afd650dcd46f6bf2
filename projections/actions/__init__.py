"""Corporate actions: a file for each family, with each action's theoretical price and its effect on one unit."""
