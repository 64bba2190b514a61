"""The simulated system and its surroundings. It alone decides what was observed."""
