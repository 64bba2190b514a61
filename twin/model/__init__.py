"""Frozen values that every layer shares. Frequencies are whole Hz, times whole microseconds."""
