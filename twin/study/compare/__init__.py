"""Paired comparison of schedulers: what to run, running it, and what it shows."""
