"""The schedulers that ship with the twin."""
