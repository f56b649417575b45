"""How many and who live in each zone."""
