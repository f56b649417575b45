"""Published algorithms to compare with, behind the same call as the main search."""
