"""The words, units, number formats and colours of every output. Start from `fields.Display`."""
