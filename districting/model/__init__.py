"""What makes a plan valid and good. Knows nothing of how plans are found."""
