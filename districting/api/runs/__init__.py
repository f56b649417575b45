"""Earlier runs, as the source of the criteria that plans are judged by."""
