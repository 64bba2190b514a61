"""SigMF metadata: annotations with the same label and band are one emitter."""

import json
import math
from bisect import bisect_right
from fractions import Fraction
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from twin.errors import InputError
from twin.importers.findings import Findings, FoundEmitter, FoundTrack, Hints
from twin.model.band import MAX_FREQUENCY, SECOND, Band, Span, merged
from twin.model.units import MAX_TIME, format_frequency
from twin.scenario.text import read_text

_MOST_CHARACTERS = 128 * 2**20
_Samples = Annotated[int, Field(ge=0)]


class _Core(BaseModel):
    model_config = ConfigDict(
        alias_generator=lambda name: f"core:{name}", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class _Global(_Core):
    sample_rate: Annotated[float, Field(gt=0)] | None = None
    offset: _Samples = 0


class _Capture(_Core):
    sample_start: _Samples = 0
    frequency: float | None = None


class _Annotation(_Core):
    sample_start: _Samples
    sample_count: _Samples | None = None
    freq_lower_edge: float | None = None
    freq_upper_edge: float | None = None
    label: str | None = None


class _Metadata(BaseModel):
    general: _Global = Field(alias="global")
    captures: list[_Capture] = []
    annotations: list[_Annotation] = []


def read(path: Path, hints: Hints) -> Findings:
    metadata = _load(path, hints)
    findings = Findings(found=[f"SigMF metadata with {len(metadata.annotations):,} annotations."])
    rate, offset = hints.sample_rate or metadata.general.sample_rate, metadata.general.offset
    captures = sorted(metadata.captures, key=lambda c: c.sample_start) or [
        _Capture.model_validate({})
    ]
    starts = [capture.sample_start for capture in captures]
    bursts: dict[tuple[Band, str], list[tuple[int, int | None]]] = {}
    for index, annotation in enumerate(metadata.annotations):
        place, start = f"annotations[{index}]", annotation.sample_start
        following = bisect_right(starts, start)
        capture = captures[max(0, following - 1)]
        band = _band(annotation, capture, rate, hints, findings, f"{path}: {place}")
        end = starts[following] if following < len(starts) else None
        if annotation.sample_count is not None:
            end = start + annotation.sample_count
        if band is None:
            findings.skip("annotation without a usable band", place)
        elif end is not None and end <= max(start, offset):
            findings.skip("annotation that covers no sample of the recording", place)
        else:
            span = max(0, start - offset), None if end is None else end - offset
            bursts.setdefault((band, annotation.label or ""), []).append(span)

    if rate is None:
        findings.assume("Without a sample rate (--sample-rate), every emitter is always on air.")
    for (band, label), samples in sorted(bursts.items()):
        on_air = _spans(samples, rate, findings) if rate else None
        name = label.strip() or format_frequency(sum(band) / 2)
        findings.tracks.append(FoundTrack(name, [FoundEmitter(band, on_air)]))
    return findings


def _load(path: Path, hints: Hints) -> _Metadata:
    remedy = "Give a SigMF 1.x .sigmf-meta file."
    try:
        return _Metadata.model_validate(
            json.loads(read_text(path, _MOST_CHARACTERS, hints.encoding))
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}: not JSON ({error.msg}). {remedy}") from None
    except RecursionError:
        raise InputError(f"{path}:1: is nested too deeply. {remedy}") from None
    except ValidationError as error:
        details = error.errors()[0]
        key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in details["loc"])
        raise InputError(f"{path}: {key[1:]}: {details['msg']}. {remedy}") from None


def _band(
    annotation: _Annotation,
    capture: _Capture,
    rate: float | None,
    hints: Hints,
    findings: Findings,
    place: str,
) -> Band | None:
    low, high = annotation.freq_lower_edge, annotation.freq_upper_edge
    centre = capture.frequency or hints.center
    if centre is None:
        raise InputError(
            f"{place}: its capture has no core:frequency, so it is at baseband. "
            "Give the radio frequency of 0 Hz with --center."
        )
    if low is None and high is None and rate:
        findings.assume("An annotation without edges fills the band of its capture.")
        low, high = centre - rate / 2, centre + rate / 2
    elif low is None or high is None:
        return None
    elif not capture.frequency:
        low, high = centre + low, centre + high
    elif rate and max(abs(low), abs(high)) <= rate / 2 < centre - rate / 2:
        findings.assume("Edges near 0 Hz, far outside their capture, are offsets from its centre.")
        low, high = centre + low, centre + high
    if not (low <= high and 1 < high < MAX_FREQUENCY):
        return None
    bottom = max(1, math.floor(low))
    return Band(bottom, max(bottom + 1, math.ceil(high)))


def _spans(
    samples: list[tuple[int, int | None]], rate: float, findings: Findings
) -> tuple[Span, ...]:
    """Rounded outward to whole microseconds, so that no burst is lost."""
    micros, spans = SECOND / Fraction(rate), []
    for start, end in samples:
        first = min(math.floor(start * micros), MAX_TIME - 1)
        last = MAX_TIME if end is None else min(math.ceil(end * micros), MAX_TIME)
        if end is None:
            findings.assume(
                "An open-ended annotation in the last capture lasts to the end of the run."
            )
        findings.duration = max(findings.duration or 0, first + 1 if end is None else last)
        spans.append((first, last))
    return tuple(merged(sorted(spans)))
