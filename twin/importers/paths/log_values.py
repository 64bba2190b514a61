"""Reads the times and numbers of position logs, and puts their times on one scale."""

import math
from collections.abc import Iterable
from datetime import date, time

from twin.importers import clocks
from twin.importers.clocks import DAY, Moment
from twin.importers.findings import Findings
from twin.importers.tables import cells
from twin.model.band import SECOND


def read_timestamp_us(text: str) -> int | None:
    """Return a date with a time of day, or a Unix time, in µs since 1970. Otherwise return None."""
    try:
        moment = clocks.read_moment(text)
    except (ValueError, clocks.AmbiguousDate):
        return None
    return None if moment is None or None in moment else moment.micros


def read_number(text: str) -> float:
    """Return a number that has either decimal mark and no thousands, or NaN if the text is none."""
    number = cells.to_float(text.strip().replace(",", "."), ".")
    return number if math.isfinite(number) else math.nan


def read_seconds(text: str) -> float:
    """Return a time stamp in seconds since 1970, or else a bare number, or else NaN."""
    time_us = read_timestamp_us(text)
    return read_number(text.removesuffix(" s")) if time_us is None else time_us / SECOND


def to_moment(day: date | None, clock: time) -> Moment:
    """Return a time of day in UTC, on a date if that is known."""
    seconds = (clock.hour * 60 + clock.minute) * 60 + clock.second
    midnight_us = None if day is None else (day - date(1970, 1, 1)).days * DAY
    return Moment(midnight_us, seconds * SECOND + clock.microsecond)


def on_one_clock(moments: Iterable[Moment], findings: Findings) -> list[int]:
    """Return the times in µs of a log in which only some times, or none, have a date.

    A time without a date falls on whichever day puts it nearest to the time before it, but not
    before the last date. Those before the first date are counted back from it.
    """
    times_us: list[int] = []
    midnight_us = None
    for moment in moments:
        clock_us = moment.clock or 0
        previous_us = times_us[-1] if times_us else clock_us
        days = max((midnight_us or 0) // DAY, round((previous_us - clock_us) / DAY))
        time_us = days * DAY + clock_us
        if moment.midnight is not None:
            if midnight_us is None:
                times_us = [earlier_us + moment.micros - time_us for earlier_us in times_us]
            midnight_us = moment.midnight
            time_us = moment.micros
        elif days > previous_us // DAY:
            findings.assume("Where the time of day jumps back by over 12 h, midnight has passed.")
        times_us.append(time_us)
    return times_us
