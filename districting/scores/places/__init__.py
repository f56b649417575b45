"""How zones lie over homes, areas and today's plan."""
