"""One offspring, from its parents, its aim and its seed."""
