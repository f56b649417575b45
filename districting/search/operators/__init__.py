"""One offspring, from its parents, its scalarisation and its seed."""
