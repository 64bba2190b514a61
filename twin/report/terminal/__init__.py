"""Prints results and progress for a person at a terminal.

Results go to standard output. Progress, warnings and errors go to standard error, so that they
never mix with `--json`. Start with `console.py`, through which everything is printed. `tables.py`
and `progress.py` build on it, `watch/` is the live view of a run, and each other file prints the
result of a command.
"""
