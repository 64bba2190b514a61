"""Turns a stored result into the tables, figures, method and references of a paper.

`run.py`, `comparison.py` and `benchmark.py` each fill in a `Content` (`content.py`), as plain text
and numbers, with the words that the terminal uses. `latex.py`, `markdown.py` and `figures.py` set
it, and are the only places where text is escaped. `folder.py` names the files and writes them.

Start with `folder.py`.
"""
