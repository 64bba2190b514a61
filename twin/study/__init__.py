"""Questions answered by running the world: one run, a comparison, a check, a bound."""
