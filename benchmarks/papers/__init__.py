"""The four papers' tables, ours beside theirs, printed as Markdown."""
