"""Pulse tables: a row for each pulse that a receiver heard."""
