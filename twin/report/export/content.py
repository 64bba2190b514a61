"""What an export holds, as plain text and numbers that are in no format yet."""

from collections.abc import Sequence
from typing import NamedTuple

from twin.report.charts import Chart


class Best(str):
    """A cell that is set in bold, because the verdict calls its scheduler best."""


class Table(NamedTuple):
    """A table with its caption.

    Attributes:
        name: What its file is called. It never comes from a user.
        notes: What is set below it: the caveats that a reader of this table alone must know.
        text_columns: How many of the first columns hold text. The others are aligned to the right.
    """

    name: str
    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    text_columns: int = 1


class Citation(str):
    """The key of an entry of `references.bib`."""


class Content(NamedTuple):
    """All that is exported of one result.

    Attributes:
        kind: "run", "comparison" or "benchmark".
        method: The pieces of the paragraph of method, to be joined by spaces.
        twin_version: The release that made the result, or None if the result does not say.
    """

    kind: str
    tables: Sequence[Table]
    charts: Sequence[Chart]
    method: Sequence[str]
    twin_version: str | None


def code_point(character: str) -> str:
    """Return what stands for a character that a format cannot set, such as "[U+4E2D]"."""
    return f"[U+{ord(character):04X}]"
