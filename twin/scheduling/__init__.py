"""How a scheduler is found, asked for plans, and held to its deadline."""
