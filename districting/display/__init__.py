"""The words, number formats and colours of every output."""
