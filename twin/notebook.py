"""How results show themselves in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

_ROWS_SHOWN = 10


def heading(title: str, *notes: str) -> str:
    return (
        f"<p><b>{escape(title)}</b>{''.join(f'<br>{escape(note)}' for note in notes if note)}</p>"
    )


def table(rows: Sequence[Mapping[str, Any]], *columns: str, most: int = _ROWS_SHOWN) -> str:
    if not rows:
        return ""
    lines = ["".join(f"<th>{escape(column)}</th>" for column in columns)]
    lines += [
        "".join(f"<td>{_cell(row[column])}</td>" for column in columns) for row in rows[:most]
    ]
    more = f"<p>and {len(rows) - most:,} more</p>" * (len(rows) > most)
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>{more}'


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    return "" if value is None else escape(str(value))
