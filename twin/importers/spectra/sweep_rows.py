"""Streams the rows of rtl_power, hackrf_sweep and soapy_power, and gathers them into sweeps.

A row is one slice of spectrum: date, time, Hz low, Hz high, Hz step, samples, dB, dB, ...
"""

import math
import re
from array import array
from collections.abc import Iterator
from typing import IO, NamedTuple

from twin.importers.findings import Findings
from twin.importers.tables.cells import clock_time
from twin.model.band import MAX_FREQUENCY

_ROW = re.compile(r"[\w ./-]+([,;\t]) *\d\d?:\d\d[\d:.,]*?( *\1 *[\d.,eE+]+){4} *\1")
_LONGEST_LINE = 32 * 2**20
_MOST_BINS = 4_000_000


class Sweep(NamedTuple):
    time: float
    slices: tuple[tuple[int, int, int], ...]
    """(Hz low, Hz high, bins), from left to right."""
    levels: "array[float]"


def is_row(line: str) -> bool:
    return _ROW.match(line.replace('"', "")) is not None


def sweeps(stream: IO[str], findings: Findings) -> Iterator[Sweep]:
    """A sweep ends where a start frequency recurs. A slice that it lacks keeps its last levels."""
    latest: dict[int, tuple[int, array[float]]] = {}
    seen: set[int] = set()
    time, bins = 0.0, 0
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1):
        try:
            stamp, low, high, levels = _parse(line)
            if low in seen or not seen:
                if (moment := clock_time(stamp)) is None:
                    raise ValueError
                if seen:
                    yield _assemble(time, latest)
                time, seen = moment, set()
        except (ValueError, OverflowError):
            if line.strip(' ,;\t\n"\x1a'):
                findings.skip("line that is not a whole sweep row", f"line {number}")
            continue
        before = latest[low][1] if low in latest else None
        if not math.isfinite(sum(levels)):
            findings.skip("row with levels missing or not numbers", f"line {number}")
            _hold(levels, before)
        if (bins := bins + len(levels) - len(before or ())) > _MOST_BINS:
            raise ValueError(f"{number}: a sweep has more than the limit of {_MOST_BINS:,} bins")
        seen.add(low)
        latest[low] = high, levels
    if seen:
        if len(seen) < len(latest):
            findings.assume("The last sweep is cut short. What it lacks is as in the sweep before.")
        yield _assemble(time, latest)


def _parse(line: str) -> tuple[str, int, int, "array[float]"]:
    if ";" in line or "\t" in line or '"' in line:  # A spreadsheet has saved it.
        separated = (
            re.sub(r"[;\t]", ",", line.replace(",", ".")) if re.search(r"[;\t]", line) else line
        )
        line = separated.replace('"', "")
    date, time, start, end, step, _, *values = line.split(",")
    low, high = round(float(start)), round(float(end))
    if not (0 <= low < high <= MAX_FREQUENCY and float(step) > 0 and values):
        raise ValueError
    # Counting bins from the step also drops the last value, which rtl_power writes twice.
    bins = max(1, round((high - low) / float(step)))
    if bins > _MOST_BINS or (bins > 2 * len(values) + 1 and line.endswith("\n")):
        raise ValueError
    if not line.endswith("\n") and len(values) <= bins and _is_cut(values):
        values.pop()
    try:
        levels = array("f", map(float, values[:bins]))
    except ValueError:
        levels = array("f", map(_level, values[:bins]))
    if len(levels) < bins:
        levels.extend([math.nan] * (bins - len(levels)))
    return f"{date.strip()} {time.strip()}", low, high, levels


def _is_cut(values: list[str]) -> bool:
    """A file that stops within a number would turn −70.25 into a loud −7."""
    decimals = [len(value.strip().partition(".")[2]) for value in values[-2:]]
    return decimals[-1] == 0 and (len(values) == 1 or decimals[0] > 0)


def _level(text: str) -> float:
    try:
        return float(text)
    except ValueError:  # Such as Windows' -1.#J
        return math.nan


def _hold(levels: "array[float]", before: "array[float] | None") -> None:
    usable = before is not None and len(before) == len(levels)
    for index, level in enumerate(levels):
        if not math.isfinite(level):
            levels[index] = before[index] if before and usable else math.nan


def _assemble(time: float, latest: dict[int, tuple[int, "array[float]"]]) -> Sweep:
    levels, slices = array("f"), []
    for low, (high, own) in sorted(latest.items()):
        levels += own
        slices.append((low, high, len(own)))
    return Sweep(time, tuple(slices), levels)
