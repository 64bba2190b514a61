"""Waiting times, of which some never ended."""

from collections.abc import Sequence

import numpy as np

from twin.world.result import Delays


def delays(seconds: Sequence[float | None], lives: Sequence[float]) -> Delays:
    """A track with no time waited all its life in vain."""
    known = [delay for delay in seconds if delay is not None]
    median, p95, worst = (
        np.percentile(known, [50, 95, 100]).round(9).tolist() if known else [None] * 3
    )
    waits = [life if delay is None else delay for delay, life in zip(seconds, lives, strict=True)]
    estimates = _kaplan_meier(waits, known) if waits else ()
    return Delays(median, p95, worst, len(seconds) - len(known), *estimates)


def _kaplan_meier(
    waits: Sequence[float], ended: Sequence[float]
) -> tuple[float | None, float | None, float]:
    """The median, the 95th percentile, and the mean up to the longest wait."""
    times, endings = np.unique(np.array(ended, float), return_counts=True)
    still_waiting = len(waits) - np.searchsorted(np.sort(waits), times)
    survival = np.cumprod(1 - endings / still_waiting)
    mean = np.r_[1, survival] @ np.diff(np.r_[0, times, max(waits)])
    median, p95 = (
        next(iter(times[survival <= share + 1e-12].tolist()), None) for share in (0.5, 0.05)
    )
    return median, p95, round(float(mean), 9)
