"""How two parties' votes turn into seats."""
