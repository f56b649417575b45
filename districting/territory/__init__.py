"""Files in, clean units and their contiguity graph out. Knows nothing of zones."""
