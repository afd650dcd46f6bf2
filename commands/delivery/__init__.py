"""The files that licensees get for a published day, and the folder that holds them."""
