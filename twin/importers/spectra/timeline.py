"""When each sweep starts and ends, from stamps that repeat, jump back and pause."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from twin.importers.findings import Findings
from twin.model.band import SECOND, Span
from twin.model.units import format_seconds

_Floats = NDArray[np.float64]
_PAUSE_FACTOR = 3
_NEIGHBOURS = 3
_PAUSES_LISTED = 5


class Timeline:
    """In µs from the first sweep. One lasts until the next, unless the recorder paused between.

    `scans` are the sweeps at which the swept range changes, and with it perhaps the pace.
    """

    def __init__(self, stamps: Sequence[int], scans: Sequence[int], findings: Findings) -> None:
        times = np.array(stamps, float)
        firsts = np.flatnonzero(np.diff(times, prepend=-np.inf))
        gaps = np.diff(times[firsts])
        self.is_timed = bool((gaps > 0).any())
        self._pauses: list[int] = []  # the sweeps that follow one
        if not self.is_timed:
            findings.assume("With a single time in the file, every emitter is always on air.")
            self._starts = self._ends = [0] * len(times)
            return
        if (gaps < 0).any():
            findings.assume("Where the clock jumps back, the sweeps are the usual time apart.")
        if len(firsts) < len(times):
            findings.assume("Sweeps with the same time stamp are spread evenly up to the next.")
        lengths = _lengths(gaps, np.searchsorted(firsts, scans))
        begins = np.cumsum(np.r_[0, np.where(gaps > 0, gaps, lengths[:-1])])
        counts = np.diff(firsts, append=len(times))
        rank, each = (
            np.arange(len(times)) - firsts.repeat(counts),
            (lengths / counts).repeat(counts),
        )
        starts = begins.repeat(counts) + rank * each
        edges = _distinct(np.r_[starts, starts[-1] + each[-1]])
        self._starts, self._ends = edges[:-1], edges[1:]
        self._pauses = firsts[1:][gaps > lengths[:-1]].tolist()
        for sweep in self._pauses:
            self._ends[sweep - 1] = self._starts[sweep - 1] + max(1, round(each[sweep - 1]))
        self._report_pauses(findings)

    def end(self, sweeps: int) -> int:
        return self._ends[sweeps - 1]

    def spans(self, first: int, stop: int) -> list[Span]:
        """When the sweeps from `first` up to `stop` were being recorded."""
        inside = self._pauses[
            bisect_left(self._pauses, first + 1) : bisect_left(self._pauses, stop)
        ]
        return [(self._starts[a], self._ends[b - 1]) for a, b in pairwise([first, *inside, stop])]

    def _report_pauses(self, findings: Findings) -> None:
        listed = [
            f"{format_seconds((self._starts[sweep] - self._ends[sweep - 1]) / SECOND)} "
            f"from {format_seconds(self._ends[sweep - 1] / SECOND)} on"
            for sweep in self._pauses[:_PAUSES_LISTED]
        ]
        if more := len(self._pauses) - len(listed):
            listed.append(f"{more:,} more")
        if listed:
            findings.warn(
                f"the recorder paused, which leaves a gap of {', and '.join(listed)}. "
                "No emitter is on air in a gap."
            )


def _lengths(gaps: _Floats, scans: NDArray[np.intp]) -> _Floats:
    """How long was recorded under each stamp: its gap, unless that is unlike those around it."""
    overall = _usual(gaps)
    lengths = np.append(gaps, 0)
    for start, stop in pairwise(np.unique([0, *scans, len(lengths)]).tolist()):
        own = gaps[start : stop - 1]  # The gap to the next scan says nothing of this one's pace.
        least = min(own[own > 0], default=overall)
        odd = (lengths[start:stop] <= 0) | (lengths[start:stop] > _PAUSE_FACTOR * least)
        for index in np.flatnonzero(odd).tolist():
            sides = (
                own[max(0, index - _NEIGHBOURS) : index],
                own[index + 1 : index + 1 + _NEIGHBOURS],
            )
            usual, gap = max(map(_usual, sides)) or overall, lengths[start + index]
            if gap <= 0 or gap > max(_PAUSE_FACTOR * usual, usual + SECOND):
                lengths[start + index] = usual
    return lengths


def _usual(gaps: _Floats) -> float:
    """The lower median, since a pause may be one of only two. 0 if there is none."""
    forward = np.sort(gaps[gaps > 0])
    return float(forward[(len(forward) - 1) // 2]) if len(forward) else 0.0


def _distinct(times: _Floats) -> list[int]:
    positions = np.arange(len(times))
    micros: list[int] = (
        (np.maximum.accumulate(times.round() - positions) + positions).astype(int).tolist()
    )
    return micros
