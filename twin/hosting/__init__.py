"""Finding a scheduler, and holding it to its deadline."""
