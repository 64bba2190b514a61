"""Formats numbers, and makes the names that users chose safe to show.

A task or a scheduler can be called anything. Its name must stay plain text, whether it reaches a
terminal, an XML file or a spreadsheet.
"""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from twin.model.numbers import count as count
from twin.model.numbers import figure as figure
from twin.model.numbers import percent as percent
from twin.study.files import to_json as to_json  # For the commands, which may not import `study`.

_FORMULA_PREFIXES = ("=", "+", "-", "@")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def printable(text: str) -> str:
    """Return `text` with control characters spelt out as escapes, except for line breaks.

    A terminal would obey such characters, and XML cannot hold them. Tabs and no-break spaces
    become ordinary spaces.
    """
    return "".join(
        char if char.isprintable() or char == "\n" else char.encode("unicode_escape").decode()
        for char in text.expandtabs(4).replace("\xa0", " ")
    )


def one_line(text: str) -> str:
    """Return `printable(text)` with its line breaks spelt out too."""
    return printable(text).replace("\n", "\\n")


def to_csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """Return a CSV table with a header line.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, columns)
    writer.writerow({column: _escape_formula(column) for column in columns})
    for row in rows:
        writer.writerow({key: _escape_formula(value) for key, value in row.items()})
    return buffer.getvalue()


def id_cell(task_id: str) -> str:
    """Return a task's id as every CSV file has it, so that the files can be joined.

    Control characters are spelt out, which keeps it on one line. It gets a leading apostrophe if a
    spreadsheet would run it as a formula.
    """
    text = _CONTROL_CHARACTER.sub(lambda match: match[0].encode("unicode_escape").decode(), task_id)
    bare = text.lstrip("' ")  # The id `'=1` must not get the same cell as `=1`.
    return f"'{text}" if bare.lstrip().startswith(_FORMULA_PREFIXES) else text


def csv_quoted(text: str) -> str:
    """Return `text` as one cell of a CSV line, in quotes if it needs them."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="").writerow([text])
    return buffer.getvalue()


def _escape_formula(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_PREFIXES)
    return f"'{value}" if is_formula else value
