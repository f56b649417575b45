"""What Python and the commands call: `partition`, `score`, `export`. Knows no terminal."""
