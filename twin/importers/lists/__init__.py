"""Emitter lists: a row for each emitter, or for each track."""
