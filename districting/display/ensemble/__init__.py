"""The words, charts and maps of an ensemble, for the terminal, the page and the report."""
