"""Turns real emitter lists and recordings into scenarios."""
