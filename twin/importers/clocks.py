"""Dates and times of day, as people and recorders write them."""

import calendar
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from twin.errors import quote
from twin.importers.hints import DateOrder
from twin.model.band import SECOND

HOUR = 3600 * SECOND
DAY = 24 * HOUR

_EPOCH = date(1970, 1, 1)
_SERIAL_OF_EPOCH = 25_569
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ZONE_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONE_HOURS |= {"eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
_ZONE_HOURS |= {"pst": -8, "pdt": -7}
_ZONE = rf" ?(?P<zone>{'|'.join(_ZONE_HOURS)})? ?(?:(?P<zh>[-+]\d\d?):?(?P<zm>\d\d)?)?"
_CLOCK = re.compile(
    r"(?:(?P<date>.+?)(?:,? (?:at )?|(?<=\d)[t_]))??"
    r"(?:(?P<h>\d{1,6})[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)?"
    r"|(?P<hh>\d\d)(?P<mm>\d\d)(?P<ss>\d\d(?:\.\d+)?)?)" + _ZONE
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY, _MONTH = r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?", rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*\.?"
_NAMED_MONTH = [
    re.compile(pattern)
    for pattern in (
        rf"{_DAY}[-/ ]?{_MONTH},?[-/ ]?(?P<y>\d{{4}}|\d\d)",
        rf"{_MONTH}[-/ ]{_DAY},?[-/ ](?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
    )
]


class Moment(NamedTuple):
    """A date, a time of day, or both. In µs, and in UTC if the text names a zone."""

    midnight: int | None
    """Since 1970."""
    clock: int | None

    @property
    def micros(self) -> int:
        return (self.midnight or 0) + (self.clock or 0)


class OpenOrder(Exception):
    """A date like 01/03/2026, with nothing to say which part is the day."""


def read_moment(text: str, order: DateOrder | None = None) -> Moment | None:
    """None for text that is neither a date nor a time of day, such as a number that may be one.

    Raises ValueError for one that does not exist, and OpenOrder.
    """
    plain = _WEEKDAY.sub("", " ".join(text.casefold().split()))
    plain = re.sub(r"^((?:19|20)\d{6})(\d{4}|\d{6})$", r"\1 \2", plain)
    if (midnight := _midnight(plain, order)) is not None:
        return Moment(midnight, None)
    if match := _CLOCK.fullmatch(plain):
        if not match["date"] and (match["h"] or match["zone"]):
            return Moment(None, _clock(match))
        if match["date"] and (midnight := _midnight(match["date"], order)) is not None:
            return Moment(midnight, _clock(match))
    if match := re.fullmatch(r"([1-4]\d{9})(?:\.(\d+)|((?:\d{3}){1,3}))?", plain):  # Unix time
        fraction = (match[2] or match[3] or "").ljust(6, "0")[:6]
        return at(int(match[1]) * SECOND + int(fraction))
    return None


def readings(text: str, order: DateOrder | None = None) -> dict[DateOrder, Moment]:
    """The moment under each order of day and month in which the text is one."""
    found = {}
    for each in (order,) if order else ("dmy", "mdy"):
        try:
            if moment := read_moment(text, each):
                found[each] = moment
        except ValueError:
            continue
    return found


def at(micros: int) -> Moment:
    return Moment(micros - micros % DAY, micros % DAY)


def from_serial(days: float) -> Moment:
    """A spreadsheet's count of days, which is good to a millisecond. Up to 1 it has no date."""
    micros = round(days * DAY / 1000) * 1000
    return Moment(None, micros) if days <= 1 else at(micros - _SERIAL_OF_EPOCH * DAY)


def from_digits(text: str, width: int) -> Moment | None:
    """hhmm, or hhmmss for a width of 6. A spreadsheet may have dropped the leading zeros."""
    digits = re.sub(r"^(\d\d?)\.(\d\d)$", r"\1\2", text).zfill(width)
    if not re.fullmatch(r"([01]\d|2[0-3])([0-5]\d){1,2}|24(00){1,2}", digits):
        return None
    return read_moment(digits + "z")


def _clock(match: re.Match[str]) -> int:
    hours, minutes = int(match["h"] or match["hh"]), int(match["m"] or match["mm"])
    seconds = float((match["s"] or match["ss"] or "0").replace(",", "."))
    most_hours = 12 if match["half"] else 24 if match["date"] or match["hh"] else hours
    if hours > most_hours or minutes > 59 or seconds >= 61:
        raise ValueError(f"{quote(match[0])} is no time of day.")
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"] == "p")
    offset = match["zh"] or "0"
    hours -= _ZONE_HOURS[match["zone"] or "z"] + int(offset)
    minutes -= int(match["zm"] or 0) * (-1 if offset.startswith("-") else 1)
    return (hours * 60 + minutes) * 60 * SECOND + round(seconds * SECOND)


@lru_cache(maxsize=256)
def _midnight(text: str, order: DateOrder | None) -> int | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and order is None:  # Those who write points put the day first.
            raise OpenOrder
        if match[2] != "." and order == "mdy":
            day, month = month, day
    elif match := next(filter(None, (form.fullmatch(text) for form in _NAMED_MONTH)), None):
        day, month, year = int(match["d"]), _MONTHS.index(match["m"]) + 1, int(match["y"])
    else:
        return None
    if year < 100:
        year += 2000 if year < 70 else 1900
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        raise ValueError(f"{quote(text)} is no date.")
    return (date(year, month, day) - _EPOCH).days * DAY
