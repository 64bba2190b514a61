"""Prints tables that fit the width of the terminal without breaking a word."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from twin.report.formatting import one_line
from twin.report.terminal.console import say, stdout, wrap

_GAP = "  "
# However narrow the terminal is, this many characters are allowed for a name and for a fact's text.
_MIN_NAME_WIDTH = 20
_MIN_TEXT_WIDTH = 20


def show_facts(facts: Iterable[tuple[str, str]], min_label_width: int = 0) -> None:
    """Print (label, text) pairs in two columns, wrapping each text within its column."""
    listed = list(facts)
    margin = max(min_label_width, *(cell_len(label) for label, _ in listed)) + len(_GAP)
    text_width = max(_MIN_TEXT_WIDTH, stdout.width - margin)
    for label, text in listed:
        first_line, *other_lines = wrap(one_line(text), text_width)
        say(label.ljust(margin) + first_line)
        for line in other_lines:
            say(" " * margin + line)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """Print a table whose first column names the rows.

    A name that is too long for its column gets a line to itself. Columns that do not fit follow in
    a further block below, which repeats the names.

    Args:
        text_columns: How many leading columns are aligned left. The others are aligned right.
    """
    lines = [[*map(one_line, cells)] for cells in (headers, *rows)]
    widths = _column_widths(lines)
    for block_number, columns in enumerate(_split_into_blocks(widths)):
        if block_number > 0:
            stdout.print()
        for line_number, line in enumerate(lines):
            style = "dim" if line_number == 0 else ""
            if cell_len(line[0]) > widths[0]:
                say(line[0], style)
                line = ["", *line[1:]]
            cells = (_pad(line[i], widths[i], align_left=i < text_columns) for i in columns)
            say(_GAP.join(cells).rstrip(), style)


def _column_widths(lines: list[list[str]]) -> list[int]:
    """Return the width of each column. If the table is too wide, the longest names do not count."""
    widths = [max(cell_len(line[i]) for line in lines) for i in range(len(lines[0]))]
    other_columns = sum(widths[1:]) + len(_GAP) * (len(widths) - 1)
    if widths[0] + other_columns > stdout.width:
        room = max(stdout.width - other_columns, _MIN_NAME_WIDTH)
        name_widths = (cell_len(line[0]) for line in lines)
        widths[0] = max((width for width in name_widths if width <= room), default=0)
    return widths


def _split_into_blocks(widths: list[int]) -> list[list[int]]:
    """Group the column indices into blocks that fit the terminal. Each starts with column 0."""
    blocks = [[0]]
    for column in range(1, len(widths)):
        used = sum(widths[i] + len(_GAP) for i in blocks[-1])
        if len(blocks[-1]) > 1 and used + widths[column] > stdout.width:
            blocks.append([0])
        blocks[-1].append(column)
    return blocks


def _pad(text: str, width: int, align_left: bool) -> str:
    padding = " " * (width - cell_len(text))
    return text + padding if align_left else padding + text
