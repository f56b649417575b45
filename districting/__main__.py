"""`python -m districting`."""

from districting.cli import main

main()
