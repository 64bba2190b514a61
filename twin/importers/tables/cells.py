"""Numbers, frequencies and times as they stand in cells."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime

from twin.errors import InputError, quote
from twin.importers.findings import Findings
from twin.importers.tables.table import Table, Typed
from twin.model.band import Span
from twin.model.units import FREQUENCY_UNITS, parse_frequency

_DIGITS = re.compile(r"\d[\d.,]*\d")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’\xa0\u202f](?=\d{3}(?!\d))")
_NUMBER = r"\+?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_UNIT = "|".join(FREQUENCY_UNITS)
_FREQUENCY = re.compile(rf"({_NUMBER})\s*({_UNIT})?(?:\s*(?:[-–—]|to)\s*({_NUMBER})\s*({_UNIT})?)?")
_PLACEHOLDERS = {
    "",
    "-",
    "–",
    "—",
    "?",
    "n/a",
    "na",
    "#n/a",
    "nan",
    "none",
    "null",
    "unknown",
    "tbd",
}


class NoUnit(Exception):
    """A bare number, in a column whose unit nothing states."""


def is_blank(cell: str) -> bool:
    return cell.casefold() in _PLACEHOLDERS


def decimal_mark(table: Table, cells: Iterable[tuple[int, str]], findings: Findings) -> str:
    """Decided by the numbers that can be read only one way. Those that stay open are refused."""
    proof: dict[str, tuple[int, str]] = {}
    open_cases: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        for number in () if isinstance(cell, Typed) else _DIGITS.findall(cell):
            marks = re.sub(r"\d", "", number)
            if len(marks) > 1:  # The last of two kinds is decimal; one kind, repeated, is not.
                mark = marks[-1] if len(set(marks)) > 1 else ".,".replace(marks[0], "")
                proof.setdefault(mark, (line, number))
            elif marks:
                grouped = re.fullmatch(r"[1-9]\d{0,2}.\d{3}", number)
                (open_cases if grouped else proof).setdefault(marks, (line, number))
    if len(proof) == 1:
        (mark,) = proof
    elif not proof and "," not in open_cases:
        mark = "."
    elif not proof and table.delimiter == ";" and "." not in open_cases:
        mark = ","  # Semicolons are how spreadsheets make room for decimal commas.
    else:
        line, number = proof.get(",") or open_cases[","]
        raise InputError(
            f"{table.file}:{line}: the comma in {quote(number)} may be a decimal mark or a "
            "thousands separator. Settle it with --decimal comma or --decimal point."
        )
    if mark == ",":
        findings.assume("A comma is the decimal mark, and a point separates thousands (--decimal).")
    elif "," in open_cases or ("." in open_cases and not proof and table.delimiter == ";"):
        findings.assume("A point is the decimal mark, and a comma separates thousands (--decimal).")
    return mark


def plain_numbers(cell: str, mark: str) -> str:
    """The cell with decimal points and no thousands separators."""
    if isinstance(cell, Typed):
        return cell
    cell = unicodedata.normalize("NFKC", cell)  # Full-width digits, and odd spaces
    separator = re.escape(".,".replace(mark, ""))
    grouped = re.sub(rf"(?<=\d){separator}(?=\d{{3}}(?!\d))", "", _THOUSANDS_GAP.sub("", cell))
    return grouped.replace(mark, ".")


def parts(cell: str) -> list[str]:
    """`a/b` lists two frequencies. Footnote marks are dropped."""
    listed = [cell] if is_blank(cell) else re.split(r"[/;|\n]", re.sub(r"[*†‡]", "", cell))
    return [part.strip() for part in listed if not is_blank(part.strip())]


def frequency(part: str, unit: int | None) -> Span | None:
    """The two ends of `a-b` as written, or one value twice. None if it is no positive frequency."""
    match = _FREQUENCY.fullmatch(part.casefold())
    if match is None or not float(match[1]):
        return None
    first, first_unit, second, second_unit = match.groups()
    units = [FREQUENCY_UNITS[name] for name in (first_unit, second_unit) if name]
    if not units:
        if unit is None:
            raise NoUnit
        units = [unit]
    return parse_frequency(first, units[0]), parse_frequency(second or first, units[-1])


def is_clock(cell: str) -> bool:
    return re.search(r"\d:\d|^\d\d\.\d\d\.\d{4}$", cell) is not None


def clock_time(cell: str) -> float | None:
    """Seconds on some clock for a date, a Unix time or a time of day. None for other text."""
    if match := re.fullmatch(r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?", cell):
        return (
            int(match[1]) * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))
        )
    if re.fullmatch(r"\d{10}(\.\d+)?", cell):
        return float(cell)
    # Of the forms with the year last, only the one with points says which part is the day.
    cell = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", cell)
    if not re.match(r"\d{4}[-/]\d\d[-/]\d\d", cell):
        return None
    moment = datetime.fromisoformat(re.sub(r" (?=\d:)", " 0", cell.replace("/", "-")))
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
