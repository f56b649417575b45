"""`sites`, and the rows of a zone table that have no home."""
