"""Finds emitters, with their bands and on-air spans, in a recording of sweeps."""

from array import array
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.importers.findings import Findings, FoundEmitter, FoundTrack, Hints
from twin.importers.spectra import noise
from twin.importers.spectra.sweep_rows import Sweep, sweeps
from twin.model.band import SECOND, Band, Span, merged
from twin.model.units import format_frequency, format_seconds
from twin.scenario.text import open_text

_BATCH_LEVELS = 400_000
_BATCH_SWEEPS = 2000
_MOST_BURSTS = 150_000


def read(path: Path, hints: Hints) -> Findings:
    findings = Findings()
    detector = _Detector(hints.threshold)
    with open_text(path, hints.encoding) as stream:
        try:
            for batch in _batches(sweeps(stream, findings)):
                detector.add(batch)
        except UnicodeError:
            raise
        except ValueError as error:
            raise InputError(f"{path}:{error}. Record with wider bins.") from None
    if not detector.times:
        raise InputError(
            f"{path}:1: has no whole sweep row with a date like 2026-02-15. "
            "Give the file as the recorder wrote it."
        )

    times = _timeline(np.array(detector.times), findings)
    findings.surveys = [Band(max(1, low), high) for low, high in detector.swept]
    low, high = map(format_frequency, (detector.swept[0][0], detector.swept[-1][1]))
    lasting = f" over {format_seconds(times[-1] / SECOND)}" if times[-1] else ""
    findings.found.append(f"{len(detector.times):,} sweeps from {low} to {high}{lasting}.")
    findings.assume(
        f"A signal stands {detector.threshold:g} dB above the local noise floor (--threshold)."
    )
    findings.assume("Neighbouring bins with signals are one emitter, on air until the next sweep.")
    if detector.used < len(detector.times):
        what = f"sweeps after the limit of {_MOST_BURSTS:,} bursts (raise --threshold)"
        findings.skip(what, f"sweep {detector.used + 1:,} and on")
    findings.duration = times[detector.used] or None
    for band, runs in detector.emitters():
        spans = tuple((times[first], times[stop]) for first, stop in runs)
        emitter = FoundEmitter(
            band, None if runs == [(0, detector.used)] or not times[-1] else spans
        )
        findings.tracks.append(FoundTrack(format_frequency(sum(band) / 2), [emitter]))
    return findings


def _batches(all_sweeps: Iterator[Sweep]) -> Iterator[list[Sweep]]:
    """Runs of sweeps with the same bins, small enough to treat as one matrix."""
    for slices, alike in groupby(all_sweeps, lambda sweep: sweep.slices):
        size = min(_BATCH_SWEEPS, 1 + _BATCH_LEVELS // sum(bins for _, _, bins in slices))
        while batch := list(islice(alike, size)):
            yield batch


class _Detector:
    def __init__(self, threshold: float | None) -> None:
        self.threshold = threshold
        self.times = array("d")
        self.used = 0
        self.swept: list[Span] = []
        self._bursts: dict[Span, list[Span]] = {}  # band → runs of sweeps
        self._count = 0

    def add(self, batch: list[Sweep]) -> None:
        self.times.extend(sweep.time for sweep in batch)
        if self._count > _MOST_BURSTS:
            return
        slices = batch[0].slices
        edges = [np.linspace(low, high, bins + 1).round() for low, high, bins in slices]
        lows, highs = (
            np.concatenate([e[:-1] for e in edges]),
            np.concatenate([e[1:] for e in edges]),
        )
        order = np.argsort(lows, kind="stable")  # Slices may overlap.
        lows, highs = lows[order], highs[order]
        width = max(1.0, float(np.median(highs - lows)))
        levels = np.array([np.frombuffer(sweep.levels, np.float32) for sweep in batch])[:, order]
        self.threshold = self.threshold or noise.threshold_for(levels)
        swept = []
        for part in np.split(
            np.arange(len(lows)), np.flatnonzero(lows[1:] - highs[:-1] > width) + 1
        ):
            swept.append((int(lows[part[0]]), int(highs[part].max())))
            loud = noise.above_floor(levels[:, part], width) >= self.threshold
            for first, stop in _runs(loud.any(axis=0)):
                band = int(lows[part[first]]), int(highs[part[stop - 1]])
                self._note(band, _runs(loud[:, first:stop].any(axis=1)))
        self.swept = list(merged(sorted(self.swept + swept)))
        self.used += len(batch)

    def _note(self, band: Span, runs: list[Span]) -> None:
        known = self._bursts.setdefault(band, [])
        for first, stop in runs:
            if known and known[-1][1] == self.used + first:
                known[-1] = known[-1][0], self.used + stop
            else:
                known.append((self.used + first, self.used + stop))
                self._count += 1

    def emitters(self) -> Iterator[tuple[Band, list[Span]]]:
        """Bands that touch, whenever they were seen, are one emitter."""
        bands = sorted(self._bursts)
        position = 0
        for low, high in merged(bands):
            runs: list[Span] = []
            while position < len(bands) and bands[position][0] <= high:
                runs += self._bursts[bands[position]]
                position += 1
            yield Band(max(1, low), max(2, low + 1, high)), list(merged(sorted(runs)))


def _runs(flags: NDArray[np.bool_] | np.bool_) -> list[Span]:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _timeline(stamps: NDArray[np.float64], findings: Findings) -> list[int]:
    """When each sweep starts, in µs from the first, and when the last one ends."""
    firsts = np.flatnonzero(np.diff(stamps, prepend=-np.inf))
    gaps = np.diff(stamps[firsts])
    if not (gaps > 0).any():
        findings.assume("With a single time in the file, every emitter is always on air.")
        return [0] * (len(stamps) + 1)
    usual = np.median(gaps[gaps > 0])
    if (gaps < 0).any():
        findings.assume("Where the clock jumps back, the sweeps are the usual time apart.")
    if len(firsts) < len(stamps):
        findings.assume("Sweeps with the same time stamp are spread evenly up to the next.")
    starts = np.cumsum([0, *np.where(gaps > 0, gaps, usual), usual])
    positions = np.arange(len(stamps) + 1)
    seconds = np.interp(positions, np.append(firsts, len(stamps)), starts)
    micros = np.round(seconds * SECOND).astype(np.int64)
    times: list[int] = (
        np.maximum.accumulate(micros - positions) + positions
    ).tolist()  # All differ.
    return times
