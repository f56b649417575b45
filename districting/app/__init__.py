"""`districting app`: a local server for one project folder, and the pages that it serves."""
