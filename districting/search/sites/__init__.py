"""The search that chooses sites and zones together."""
