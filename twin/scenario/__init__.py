"""Scenario files: reading, checking, writing, and unfolding one into what happens in a run."""
