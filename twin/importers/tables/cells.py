"""Reads numbers and frequencies from the text of cells.

The argument `mark` is always the table's decimal mark, "." or ",", as `decimal_marks` finds it.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping

from twin.importers.tables.table import Row, TypedNumber, cell_at
from twin.model.band import Span
from twin.model.units import FREQUENCY_UNITS, parse_frequency

OTHER_MARK = {".": ",", ",": "."}
"""The thousands separator that goes with each decimal mark, and the other way round."""

_BLANK_MARKS = {"", "-", "–", "—", "?"}
_BLANK_WORDS = {"n/a", "na", "#n/a", "nan", "none", "null", "unknown", "tbd"}
_PLACEHOLDERS = _BLANK_MARKS | _BLANK_WORDS

# Matches the space in "9 410", and the apostrophe in "9'410".
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’\xa0\u202f](?=\d{3}(?!\d))")
# By decimal mark: matches the comma in "9,410.5", or the point in "9.410,5".
_THOUSANDS_SEPARATOR = {
    mark: re.compile(rf"(?<=\d){re.escape(separator)}(?=\d{{3}}(?!\d))")
    for mark, separator in OTHER_MARK.items()
}
_UNSIGNED = r"\+?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"  # Matches "12", ".5" and "+2.4e9".
_NUMBER_AND_UNIT = re.compile(rf"({_UNSIGNED}) ?(\D+)")  # Matches "3048 m" and "1.5us".
_FREQUENCY = rf"({_UNSIGNED})\s*({'|'.join(FREQUENCY_UNITS)})?"  # Matches "435" and "10.45 ghz".
# Matches one frequency, or two like "29.4-29.5" and "900 mhz to 1.2 ghz".
_FREQUENCY_RANGE = re.compile(rf"{_FREQUENCY}(?:\s*(?:[-–—]|to)\s*{_FREQUENCY})?")
_DATE_OR_TIME = re.compile(
    r"""
      \d:\d                                     # 12:30:05,25
    | (?<![\d.])\d\d?\.\d\d?\.(\d{4}|\d\d)\b    # 4.3.2026
    | ^\d{4}\.\d\d\.                            # 2026.03.04
    """,
    re.VERBOSE,
)


class MissingUnit(Exception):
    """A frequency is a bare number, and no unit was given for it."""


class FrequencyTooHigh(Exception):
    """A frequency is above the limit of 1000 THz."""


def is_blank(cell: str) -> bool:
    """Return whether a cell is empty, or holds a placeholder such as "-" or "N/A"."""
    return cell.casefold() in _PLACEHOLDERS


def filled_cells(rows: Iterable[Row], *columns: int) -> list[tuple[Row, str]]:
    """Return the cells of these columns that are not blank, row by row, each with its row."""
    filled = []
    for row in rows:
        for column in columns:
            cell = cell_at(row, column)
            if not is_blank(cell):
                filled.append((row, cell))
    return filled


def is_date_or_time(cell: str) -> bool:
    """Return whether a cell has a date or a time of day, whose points separate no thousands."""
    return _DATE_OR_TIME.search(cell) is not None


def plain_numbers(cell: str, mark: str) -> str:
    """Rewrite a cell with decimal points and no thousands separators: "9.410,5" as "9410.5"."""
    if isinstance(cell, TypedNumber):
        return cell
    text = unicodedata.normalize("NFKC", cell)  # For full-width digits and unusual spaces
    text = _THOUSANDS_GAP.sub("", text)
    text = _THOUSANDS_SEPARATOR[mark].sub("", text)
    return text.replace(mark, ".")


def to_float(cell: str, mark: str) -> float:
    """Return the number in a cell, or NaN if the cell holds anything else, even a unit."""
    if mark == ".":
        try:  # The quick way comes first, and without `suppress`, since pulses come in millions.
            return float(cell)
        except ValueError:
            pass
    if not isinstance(cell, TypedNumber):
        cell = plain_numbers(cell.replace("−", "-"), mark)
    try:
        return float(cell)
    except ValueError:
        return math.nan


def with_unit(cell: str, mark: str, known: Mapping[str, float]) -> float:
    """Return the number in a cell like "1.5 us" times the size of its unit in `known`.

    The result is NaN if the number is negative, or if its unit is missing or unknown.
    """
    match = _NUMBER_AND_UNIT.fullmatch(plain_numbers(cell, mark).casefold())
    if match is None:
        return math.nan
    return float(match[1]) * known.get(match[2], math.nan)


def split_frequencies(cell: str) -> list[str]:
    """Split a cell like "401*/436" into its frequencies, without footnote marks and blanks."""
    if is_blank(cell):  # "n/a" must not be split.
        return []
    without_footnotes = re.sub(r"[*†‡]", "", cell)
    parts = [part.strip() for part in re.split(r"[/;|\n]", without_footnotes)]
    return [part for part in parts if not is_blank(part)]


def parse_frequency_range(text: str, default_unit_hz: int | None) -> Span | None:
    """Parse a frequency like "435", or a range like "9.3-9.5 GHz", in which one unit serves both.

    Args:
        text: It must have decimal points, and no thousands separators.
        default_unit_hz: The unit to use if the text has none.

    Returns:
        The two ends in Hz, in the order in which they are written. They are equal for a single
        frequency. None means that the text is not a positive frequency.

    Raises:
        MissingUnit: If the text has no unit, and there is no default.
        FrequencyTooHigh: If either end is above the limit.
    """
    match = _FREQUENCY_RANGE.fullmatch(text.casefold())
    if match is None:
        return None
    first, first_unit, second, second_unit = match.groups()
    if float(first) == 0:
        return None
    units_hz = [FREQUENCY_UNITS[name] for name in (first_unit, second_unit) if name]
    if not units_hz:
        if default_unit_hz is None:
            raise MissingUnit
        units_hz = [default_unit_hz]
    try:
        return parse_frequency(first, units_hz[0]), parse_frequency(second or first, units_hz[-1])
    except ValueError:
        raise FrequencyTooHigh from None
