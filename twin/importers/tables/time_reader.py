"""Reads the cells of a column of times.

A cell is either an elapsed time, like "90 s", or a `Moment`: a date, a time of day, or both. Two
things cannot be told from one cell, and so are decided once for the whole column:

- whether "01/03/2026" has the day or the month first
- what a bare number means: "1200" may be noon or 1200 s, and "46085.25" may be seconds or a
  *serial date*, which is a spreadsheet's count of days
"""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

from twin.errors import InputError, quote
from twin.importers import clocks
from twin.importers.clocks import Moment
from twin.importers.findings import Findings
from twin.importers.hints import DateOrder, Hints
from twin.importers.tables import cells
from twin.importers.tables.column_units import claim_stated_unit
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.headers import CLOCK_WORDS, HOUR_WORDS, TIME_UNITS
from twin.importers.tables.table import Row
from twin.model.band import SECOND
from twin.model.units import MAX_TIME_US

TimeSample: TypeAlias = Sequence[tuple[Row, str]]
"""The texts of some times, each with the row that it is from."""

_NumberForm: TypeAlias = Literal["hhmm", "hhmmss", "serial", "elapsed", "unknown"]

# Matches "90", "1.5 min" and "2e3ms". The groups are the number and its unit.
_ELAPSED = re.compile(rf"(\+?[\d.]+(?:e[-+]?\d+)?) ?({'|'.join(TIME_UNITS)})?")
_UNSIGNED_DECIMAL = re.compile(r"\d+(\.\d*)?")  # Matches "0600" and "46085.25".
_LEADING_ZERO = re.compile(r"0\d{3}(\d\d(\.\d+)?)?|0\d\.\d\d")  # Like 0600, 063000.5, 06.30
# Matches "08" and "083". A program that drops the leading zeros of a time drops them all.
_CUT_SHORT = re.compile(r"0[1-9]\d?")
# Finds something that no number has in "1/3/26", "06:00", "2026-03-01" and "March 4,2026".
_DATE_PUNCTUATION = re.compile(r"[/:]|\d-\d|[a-z]{3}.*\d")
_NUMERIC_DATE = re.compile(r"\d[-/]\d")  # Finds "1/0" in "01/03/2026". With points, days are first.
_MM_SS_TITLE = re.compile(r"(?i)(?<![:\w])m(m|in)?:s(s|ec)?\b")  # Finds "mm:ss", not "hh:mm:ss".
_MINUTES_AND_SECONDS = re.compile(r"(\d{1,9}):([0-5]\d(?:[.,]\d+)?)")

_MIN_SERIAL_DATE = 25_569  # 1970-01-01
_MAX_SERIAL_DATE = 73_050  # 2099-12-31
_MAX_UNIX_TIME_US = 5 * MAX_TIME_US  # In the year 2128
_SECONDS_PER_DAY = 86_400
# This share of a column may be mistyped without changing how the rest is read. A larger one would
# take more columns of seconds for times of day.
_MAX_STRAY_SHARE = 0.15
_HOW_TO_WRITE = "Write it like 90 s, 0600, 06:00 or 2026-02-15 12:30."


class TimeReader:
    """Reads the times in the column that has a given role."""

    def __init__(
        self,
        columns: ColumnRoles,
        role: str,
        sample: TimeSample,
        hints: Hints,
        mark: str,
        findings: Findings,
    ) -> None:
        """Decide the order of day and month, and what bare numbers mean.

        Args:
            sample: The times to decide by. It may include those of a related column, so that
                starts and ends are read alike.
            mark: The table's decimal mark.

        Raises:
            InputError: If either question stays open. The message names the flag that decides it.
        """
        self._table = columns.table
        self._column = columns.roles[role][0]
        self._mark = mark
        self._findings = findings
        self._title_words = self._table.title_words(self._column)
        self._is_mm_ss = bool(_MM_SS_TITLE.search(self._table.titles[self._column]))
        self._stated_unit = claim_stated_unit(columns, role, self._column, TIME_UNITS)
        # --time-unit does not apply to a column of dates, and a duration keeps its stated unit.
        flag = None if role.endswith(("date", "duration")) else hints.time_unit
        self._flag_unit_us = None if isinstance(flag, str) else flag
        self._date_order = hints.date_order or self._decide_date_order(sample)
        self._number_form = self._decide_number_form(sample, flag)

    def read(self, row: Row, cell: str) -> Moment | int:
        """Return the date or time of day in a cell, or else its elapsed time in µs.

        Raises:
            InputError: If the cell holds no valid time.
        """
        try:
            return self._parse(row, self._normalize(cell))
        except (ValueError, OverflowError) as error:
            raise self._table.error_at(row, self._column, f"{error} {_HOW_TO_WRITE}") from None

    def read_us(self, row: Row, cell: str) -> int:
        """Return a cell's time in µs: since 1970, since midnight or elapsed, as the cell has it."""
        time = self.read(row, cell)
        return time.micros if isinstance(time, Moment) else time

    def _normalize(self, cell: str) -> str:
        """Return a cell in lower case, and with a decimal point if it is a number."""
        if _DATE_PUNCTUATION.search(cell) or cells.is_date_or_time(cell):
            minutes = _MINUTES_AND_SECONDS.fullmatch(cell) if self._is_mm_ss else None
            if minutes:
                return f"{60 * int(minutes[1]) + float(minutes[2].replace(',', '.'))} s"
            return cell.casefold()
        return cells.plain_numbers(cell, self._mark).casefold()

    def _parse(self, row: Row, text: str) -> Moment | int:
        elapsed = _ELAPSED.fullmatch(text)
        if elapsed and self._number_form != "elapsed" and _is_bare_number(text):
            return self._parse_bare_number(text)
        unit_us = None
        if elapsed:
            unit_us = (
                TIME_UNITS.get(elapsed[2]) or self._flag_unit_us or self._stated_unit.for_row(row)
            )
        if not unit_us:  # Without a unit, even a number may be a date, like "20260304".
            moment = clocks.read_moment(text, self._date_order)
            if moment:
                return moment
        if not elapsed or elapsed[1].count(".") > 1:
            raise ValueError(f"{quote(text)} is not a time.")
        if not unit_us:
            self._findings.assume("A time with no unit is in seconds (--time-unit).")
            unit_us = SECOND
        time_us = round(float(elapsed[1]) * unit_us)
        if time_us > _MAX_UNIX_TIME_US:
            raise ValueError(f"{quote(text)} is out of range.")
        # A time that is longer than any run must count from 1970.
        return clocks.moment_at(time_us) if time_us >= MAX_TIME_US else time_us

    def _parse_bare_number(self, text: str) -> Moment:
        if self._number_form == "unknown":
            raise ValueError(f"{quote(text)} needs a --time-unit, unlike the others.")
        if self._number_form == "serial":
            return clocks.from_serial(float(text))
        moment = clocks.from_digits(text, len(self._number_form))
        if moment is None or _CUT_SHORT.fullmatch(text):
            raise ValueError(f"{quote(text)} is no time of day, unlike the others.")
        return moment

    def _decide_number_form(self, sample: TimeSample, flag: float | str | None) -> _NumberForm:
        """Decide what bare numbers mean, from `--time-unit`, a stated unit, or leading zeros."""
        normalized = ((row, self._normalize(cell)) for row, cell in sample)
        bare = [(row, text) for row, text in normalized if _is_bare_number(text)]
        if flag == "serial":
            return "serial"
        if not bare:
            return "elapsed"
        texts = [text for _, text in bare]
        long_count = sum(len(text.partition(".")[0]) > len("hhmm") for text in texts)
        has_seconds = long_count > _MAX_STRAY_SHARE * len(texts)
        clock_form: _NumberForm = "hhmmss" if has_seconds else "hhmm"
        if flag == "hhmm":
            return clock_form
        # Under "Start (h)", "0600" is still a time of day.
        if flag or (self._stated_unit and not self._title_words & HOUR_WORDS):
            return "elapsed"
        if any(map(_LEADING_ZERO.fullmatch, texts)):
            return clock_form
        if self._stated_unit:
            return "elapsed"
        try:
            return self._infer_number_form(bare, clock_form, len(bare) < len(sample))
        except InputError:
            if len(bare) > _MAX_STRAY_SHARE * len(sample):
                raise
            return "unknown"  # A few numbers among other times are faults of their own rows.

    def _infer_number_form(
        self, bare: TimeSample, clock_form: _NumberForm, has_other_times: bool
    ) -> _NumberForm:
        """Infer what bare numbers mean from their size and the column's title, or refuse to.

        Args:
            bare: The bare numbers of the sample.
            clock_form: The form that they would have as times of day.
            has_other_times: Whether the sample also has cells like "06:00".
        """
        words = self._title_words
        texts = [text for _, text in bare]
        numbers = [cells.to_float(text, ".") for text in texts]
        could_be_clocks = _nearly_all([clocks.from_digits(t, len(clock_form)) for t in texts])
        could_be_serials = _nearly_all([_MIN_SERIAL_DATE <= n <= _MAX_SERIAL_DATE for n in numbers])
        if could_be_serials and "date" in words:
            return "serial"
        if not could_be_serials:
            if could_be_clocks and words & CLOCK_WORDS:
                return clock_form
            if words & {"appear", "vanish"}:  # In a scenario, these keys take seconds.
                return "elapsed"
        if could_be_serials or _are_fractions_of_a_day(texts, numbers):
            raise self._ambiguity(bare, "a spreadsheet's count of days", "serial")
        most_have_hours = 2 * sum(number >= 100 for number in numbers) > len(numbers)
        if could_be_clocks and (has_other_times or most_have_hours):
            raise self._ambiguity(bare, "a time of day", "hhmm")
        if words & CLOCK_WORDS or "date" in words:
            raise self._ambiguity(bare, "hours or days", "h, --time-unit serial")
        return "elapsed"

    def _ambiguity(self, bare: TimeSample, other_meaning: str, flag_value: str) -> InputError:
        row, longest = max(bare, key=lambda pair: len(pair[1]))
        return self._table.error_at(
            row,
            self._column,
            f"{quote(longest)} could be {other_meaning}, or seconds. "
            f"Say which with --time-unit {flag_value} or --time-unit s.",
        )

    def _decide_date_order(self, sample: TimeSample) -> DateOrder:
        """Return the order of day and month in which every date of the sample exists.

        If both orders fit, the choice matters only if it changes the intervals between the dates,
        since a run starts at the earliest one. Then the user is asked.
        """
        orders: list[DateOrder] = ["dmy", "mdy"]
        # For each difference between a date's two readings, the first date that has it.
        shifts: dict[int, tuple[Row, str]] = {}
        for row, text in sample:
            if not _NUMERIC_DATE.search(text):
                continue
            moments = clocks.possible_moments(text)
            orders = [order for order in orders if order in moments] or orders
            if len(moments) == 2:
                shifts.setdefault(moments["dmy"].micros - moments["mdy"].micros, (row, text))
        if len(orders) == 2 and len(shifts) > 1:
            row, text = next(example for shift_us, example in shifts.items() if shift_us != 0)
            raise self._table.error_at(
                row,
                self._column,
                f"{quote(text)} could have the day or the month first. "
                "Say which with --date-order dmy or --date-order mdy.",
            )
        return orders[0]


def _nearly_all(results: Sequence[object]) -> bool:
    return sum(not result for result in results) <= _MAX_STRAY_SHARE * len(results)


def _is_bare_number(text: str) -> bool:
    """Return whether a text is a number, and neither a date like "20260304" nor a Unix time."""
    return _UNSIGNED_DECIMAL.fullmatch(text) is not None and not clocks.possible_moments(text)


def _are_fractions_of_a_day(texts: list[str], numbers: list[float]) -> bool:
    """Return whether the numbers are like 0.291667, which a spreadsheet stores for 07:00.

    They must be whole seconds, to 0.05 s, and one must have six decimals or more.
    """
    if any(number > 1 for number in numbers):
        return False
    seconds = [number * _SECONDS_PER_DAY for number in numbers]
    are_whole = all(abs(second - round(second)) < 0.05 for second in seconds)
    return are_whole and any(len(text) >= len("0.291667") for text in texts)
