"""`gather`: amounts from other layers, brought onto the units by where they lie."""
