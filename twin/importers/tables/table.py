"""A spreadsheet or delimited file as a header and rows of text."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from twin.errors import InputError, quote, suggest
from twin.importers.findings import Hints
from twin.importers.tables import headers
from twin.scenario.text import read_text

_MOST_CHARACTERS = 128 * 2**20
_MOST_CELLS = 20_000_000
_ROWS_SEARCHED = 60
_DELIMITERS = {";": "semicolons", "\t": "tabs", ",": "commas", "|": "bars"}
_NUMBER = re.compile(r"[-+]?[\d.,]+ ?([kmg]?hz)?", re.IGNORECASE)

Row = tuple[int, list[str]]
"""A line number and its cells."""


def cell_at(row: Row, index: int) -> str:
    """Rows may be shorter than the header."""
    return row[1][index] if index < len(row[1]) else ""


class Typed(str):
    """A spreadsheet's own number, in which a point is surely a decimal point."""


@dataclass(frozen=True)
class Table:
    file: str
    form: str
    header_line: int
    header: list[str]
    rows: list[Row]
    above: list[Row]
    delimiter: str = ""
    assumed: list[str] = field(default_factory=list)

    def column(self, name: str, flag: str) -> int:
        """By its header in any letter case, or by its position from 1."""
        matches = [i for i, own in enumerate(self.header) if own.casefold() == name.casefold()]
        if len(matches) == 1:
            return matches[0]
        if not matches and name.isdecimal() and 0 < int(name) <= len(self.header):
            return int(name) - 1
        place = f"{self.file}:{self.header_line}: {flag}"
        if matches:
            numbers = " or ".join(str(index + 1) for index in matches)
            raise InputError(
                f"{place}: several columns are {quote(name)}. Give a number: {numbers}."
            )
        raise InputError(f"{place}: no column is {quote(name)}. {suggest(name, self.header)}")


def from_text(path: Path, hints: Hints) -> Table:
    text = read_text(path, _MOST_CHARACTERS, hints.encoding)
    if declared := re.match(r"sep=(.)\n", text):  # Excel's own hint
        text = text[declared.end() - 1 :]
    fits = {
        delimiter: _find_header(list(islice(_split(path, text, delimiter), _ROWS_SEARCHED)), hints)
        for delimiter in ([declared[1]] if declared else _DELIMITERS)
    }
    delimiter = max(fits, key=lambda delimiter: fits[delimiter][0])
    form = f"an emitter list separated by {_DELIMITERS.get(delimiter, repr(delimiter))}"
    rows = list(_split(path, text, delimiter, strict=True))
    if not rows:
        raise InputError(f"{path}:1: has only empty cells. Give a table with a header.")
    return _table(str(path), form, rows, fits[delimiter][1], delimiter)


def _split(path: Path, text: str, delimiter: str, strict: bool = False) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield line, stripped
            if strict and reader.line_num > line and _swallows_rows(cells, delimiter):
                raise csv.Error("a quote is opened and not closed, and swallows the rows below")
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}:{line}: not a table: {error}. Check the quotes.") from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like whole rows."""
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return any(
        line.count(delimiter) >= max(1, len(cells) - 1) and re.search(r"\d", line) for line in inner
    )


def from_workbook(path: Path, hints: Hints) -> Table:
    sheets = _read_sheets(path)
    if hints.sheet is None:
        names = [name for name, rows in sheets.items() if _find_header(rows, hints)[0][0]]
        names = names or list(sheets)
    else:
        names = [name for name in sheets if name.casefold() == hints.sheet.casefold()]
    if not sheets:
        raise InputError(f"{path}: every sheet is empty. Give a table with a header.")
    if not names:
        raise InputError(
            f"{path}: --sheet: no such sheet has data. {suggest(hints.sheet or '', sheets)}"
        )
    if len(names) > 1:
        raise InputError(
            f"{path}: the list could be on any of these sheets: {', '.join(names)}. "
            "Choose one with --sheet."
        )
    rows = sheets[names[0]]
    form = f"an emitter list on the sheet {quote(names[0])}"
    table = _table(str(path), form, rows, _find_header(rows, hints)[1], "")
    if others := [name for name in sheets if name != names[0]]:
        table.assumed.append(f"The other sheets are not to be read (--sheet): {', '.join(others)}.")
    return table


def _read_sheets(path: Path) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            sheets = {sheet.title: list(_sheet_rows(sheet)) for sheet in book.worksheets}
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(
            f"{path}: cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from None
    return {name: rows for name, rows in sheets.items() if rows}


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state the size wrongly.
    seen = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if (seen := seen + len(values) + 1) > _MOST_CELLS:
            raise ValueError(f"a sheet is above the limit of {_MOST_CELLS:,} cells")
        if any(cells := [_text(value) for value in values]):
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, int | float):
        return Typed(repr(value))
    return "" if value is None else str(value).strip()


def _find_header(rows: list[Row], hints: Hints) -> tuple[tuple[bool, bool, int], int]:
    """The row most like a header, and how like one it is. A title has few cells or none below."""
    chosen = {name.casefold() for names in hints.columns.values() for name in names}
    best = (False, False, 0), 0
    for index, (_, cells) in enumerate(rows[:_ROWS_SEARCHED]):
        if _is_data(cells) and best[0][0]:
            break
        if _is_data(cells) and index:
            continue
        below = [len(other) for _, other in rows[index + 1 : index + 11]]
        aligned = 2 * sum(width == len(cells) for width in below) >= len(below)
        score = (
            any(_names_frequency(cells, chosen)) and not _is_data(cells),
            aligned and len(cells) > 1,
            sum(map(bool, cells)),
        )
        if score > best[0] or (score == best[0] and score[0] and not _has_digits(cells)):
            best = score, index
    return best


def _is_data(cells: list[str]) -> bool:
    """Has a number, and is no header that merely includes one, such as a year."""
    return any(_NUMBER.fullmatch(cell) for cell in cells) and not any(
        headers.role_of(cell) == ("frequency", True) and not _NUMBER.fullmatch(f"1{cell}")
        for cell in cells
    )


def _names_frequency(cells: list[str], chosen: set[str]) -> Iterable[bool]:
    for cell in cells:
        role = headers.role_of(cell)
        yield cell.casefold() in chosen or (role is not None and role[0] in headers.FREQUENCY_ROLES)


def _has_digits(cells: list[str]) -> bool:
    return any(char.isdigit() for cell in cells for char in cell)


def _table(file: str, form: str, rows: list[Row], index: int, delimiter: str) -> Table:
    line, header = rows[index]
    if _is_data(header):
        numbers = [str(number + 1) for number in range(max(len(cells) for _, cells in rows))]
        return Table(file, form, line, numbers, rows, [], delimiter, ["There is no header."])
    header = [" ".join(cell.lstrip("#").split()) for cell in header]
    return Table(file, form, line, header, rows[index + 1 :], rows[:index], delimiter)
