"""How compact zones are."""
