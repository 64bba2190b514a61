"""Reads the rows of a pulse table, as a stream."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from twin.errors import quote
from twin.importers.clocks import Moment
from twin.importers.findings import Findings, FoundEmitter, FoundTrack, same_name
from twin.importers.hints import Hints
from twin.importers.pulses.trains import Pulses, Train, Trains
from twin.importers.tables import cells, headers
from twin.importers.tables.columns import Columns
from twin.importers.tables.filtering import filtered
from twin.importers.tables.headers import TIME_UNITS, Fit
from twin.importers.tables.quantities import stated_unit
from twin.importers.tables.table import Row, Table, cell_at, is_number
from twin.importers.tables.times import TimeReader
from twin.model.band import MAX_FREQUENCY, MHZ, SECOND, Band
from twin.model.units import FREQUENCY_UNITS, MAX_TIME, format_frequency, format_seconds
from twin.scenario import limits

_CHUNK = 50_000
_LATEST_OWN_ZERO = 60 * SECOND  # A first pulse after this is on some clock, and is moved to 0.
_SOURCE_WORDS = {"emitter", "radar", "source", "cluster", "label", "track", "target"}

_Reader = Callable[[Row], float]


def is_pulse_table(table: Table, hints: Hints) -> bool:
    """A list of radars may give their pulse widths too, but not a time for each pulse."""
    if hints.kind:
        return hints.kind == "pulses"
    if "pulse width" in hints.columns or (table.having("arrival") and table.having("frequency")):
        return True
    fine = [i for i in table.having("appear", "time") if _is_fine(table, i)]
    widths = table.having("pulse width") or [
        i for i in table.having("duration") if _is_fine(table, i)
    ]
    return bool(widths and table.having("frequency") and (fine or table.having("time")))


def read(table: Table, rows: Iterable[Row], hints: Hints) -> Findings:
    """`table` may hold only the first of the `rows`."""
    findings = Findings(assumed=list(table.assumed))
    columns = _settle(table, hints, findings)
    reader, trains = _PulseReader(columns, hints, findings), Trains()
    pulses, count = reader.pulses(filtered(table, rows, hints, findings)), 0
    while chunk := list(islice(pulses, _CHUNK)):
        source, *others = np.array(chunk, float).T
        trains.add(Pulses(source.astype(np.int64), *others))
        count += len(chunk)
    findings.found[:0] = [
        f"a pulse table {table.form} (--kind), with {count:,} pulses.",
        *columns.account(),
    ]
    if found := list(trains.finish()):
        _make_tracks(found, list(reader.sources.values()), table, findings)
        silence = format_seconds(trains.silence / SECOND)
        findings.assume(f"An emitter stays on air between pulses that are within {silence}.")
    return findings


def _is_fine(table: Table, index: int) -> bool:
    return (headers.unit_of(table.titles[index], TIME_UNITS) or SECOND) < SECOND


def _settle(table: Table, hints: Hints, findings: Findings) -> Columns:
    columns = Columns(table, hints, findings)
    columns.settle_frequencies()
    for role in ("arrival", "time", "appear"):
        columns.settle("appear", columns.candidates(role))
    if "appear" not in columns.roles or "frequency" not in columns.roles:
        raise table.error(
            "a pulse table needs a time of arrival and a centre frequency. "
            "Name them with --appear-column and --column."
        )
    width = None if "bandwidth" in columns.given else columns["bandwidth"]
    if width is not None and headers.words(table.titles[width]) == ["width"]:
        columns.roles.setdefault("pulse width", columns.roles.pop("bandwidth"))
    columns.settle(
        "pulse width", columns.candidates("pulse width") or columns.candidates("duration")
    )
    if "name" in columns.given:
        columns.roles.setdefault("track", columns.roles.pop("name"))
    columns.settle("track", _source_columns(columns))
    return columns


def _source_columns(columns: Columns) -> dict[int, Fit]:
    """A bare "id" is the emitter's only if it repeats. It may as well number the pulses."""
    table = columns.table
    for index in columns.unused():
        said = set(headers.words(table.header[index]))
        if said & _SOURCE_WORDS and said <= _SOURCE_WORDS | {"id", "name", "no", "number", "index"}:
            return {index: Fit.EXACT}
    for index in columns.candidates("name"):
        if 2 * len({cell_at(row, index) for row in table.rows}) <= len(table.rows):
            return {index: Fit.LOOSE}
    return {}


class _PulseReader:
    def __init__(self, columns: Columns, hints: Hints, findings: Findings) -> None:
        self._columns, self._table, self._findings = columns, columns.table, findings
        self.sources: dict[str, str] = {}
        """Names as first written, by what they have in common."""
        self._numbers: dict[str, int] = {}
        numeric = [index for role, own in columns.roles.items() for index in own if role != "track"]
        rows = self._table.rows
        self._mark = hints.decimal or cells.decimal_mark(self._table, rows, numeric, findings)
        self._arrival = self._arrivals(hints)
        self._frequency = self._quantity("frequency", FREQUENCY_UNITS, "--unit", hints.unit)
        self._width = self._quantity(
            "pulse width", TIME_UNITS, "--pulse-width-unit", hints.pulse_width_unit
        )
        self._bandwidth = self._quantity(
            "bandwidth", FREQUENCY_UNITS, "--bandwidth-unit", hints.bandwidth_unit
        )
        self._default_bandwidth = hints.bandwidth

    def pulses(self, rows: Iterable[Row]) -> Iterator[tuple[float, ...]]:
        """The fields of `Pulses`."""
        track, needed = self._columns["track"], max(map(max, self._columns.roles.values()))
        for row in rows:
            arrival, frequency = self._arrival(row), self._frequency(row)
            usable = math.isfinite(arrival) and 1 <= frequency <= MAX_FREQUENCY
            if not usable or (len(row[1]) <= needed and len(row[1]) < len(self._table.rows[0][1])):
                self._findings.skip("row without a time and a frequency", self._table.place(row))
                continue
            width = width if 0 < (width := self._width(row)) < MAX_TIME else 0
            if not 0 < (bandwidth := self._bandwidth(row)) < MAX_FREQUENCY:
                bandwidth = self._default_bandwidth or self._natural_bandwidth(width)
            source = self._source("" if track is None else cell_at(row, track))
            yield source, arrival, arrival + width, frequency, min(bandwidth, frequency)

    def _natural_bandwidth(self, width: float) -> float:
        if not width:
            self._findings.assume("A pulse with no width is 1 MHz wide (--bandwidth).")
            return MHZ
        self._findings.assume("A pulse's bandwidth is one over its width (--bandwidth).")
        return SECOND / width

    def _source(self, name: str) -> int:
        if name not in self._numbers:
            key = "" if cells.is_blank(name) else same_name(name).casefold()
            self._numbers[name] = self._numbers.setdefault(key, len(self.sources))
            self.sources.setdefault(key, key and name)
            if len(self.sources) > limits.TASKS:
                raise self._table.error(
                    f"has more than the limit of {limits.TASKS:,} emitter ids. If that column "
                    "numbers the pulses, name the emitters' with --track-column."
                )
        return self._numbers[name]

    def _arrivals(self, hints: Hints) -> _Reader:
        table, index = self._table, self._columns.roles["appear"][0]
        sample = [
            (row, cell) for row in table.rows if not cells.is_blank(cell := cell_at(row, index))
        ]
        counts = not sample or (is_number(sample[0][1]) and not isinstance(hints.time_unit, str))
        is_unix = (
            sample and 1e9 <= cells.to_float(sample[0][1], self._mark) < 5e9 and "." in sample[0][1]
        )
        if counts:
            unit = hints.time_unit if isinstance(hints.time_unit, int | float) else None
            return self._quantity(
                "appear", TIME_UNITS, "--time-unit", unit or (SECOND if is_unix else None)
            )
        times = TimeReader(self._columns, "appear", sample, hints, self._mark, self._findings)

        def read(row: Row) -> float:
            if not any(map(str.isdigit, cell := cell_at(row, index))):
                return math.nan
            return time.micros if isinstance(time := times.read(row, cell), Moment) else time

        return read

    def _quantity(
        self, role: str, known: Mapping[str, float], flag: str, given: float | None
    ) -> _Reader:
        """NaN where there is no such column or number."""
        if (index := self._columns[role]) is None:
            return lambda row: math.nan
        stated, mark = stated_unit(self._columns, role, index, known), self._mark
        overruled = given if flag != "--unit" else None

        def read(row: Row) -> float:
            cell = cell_at(row, index)
            if math.isnan(number := cells.to_float(cell, mark)):
                return cells.with_unit(cell, mark, known)
            if unit := overruled or stated.of(row) or given:
                return number * unit
            cause = f"{quote(cell)} has no unit. Give it with {flag}."
            raise self._table.error_at(row, index, cause)

        return read


def _make_tracks(
    found: list[tuple[int, Train]], names: list[str], table: Table, findings: Findings
) -> None:
    first = min(train.spans[0, 0] for _, train in found)
    origin = 0 if 0 <= first <= _LATEST_OWN_ZERO else math.floor(first)
    if origin:
        findings.assume("The run starts at the first pulse.")
    tracks: dict[object, FoundTrack] = {}
    for source, train in found:
        starts, ends = (train.spans - origin).T
        if ends[-1] >= MAX_TIME:
            raise table.error("the pulses span over 30 years. Check the times, and --time-unit.")
        ends = np.maximum(np.ceil(ends), (starts := np.floor(starts)) + 1)
        spans = tuple(zip(starts.astype(int).tolist(), ends.astype(int).tolist(), strict=True))
        low = max(1, math.floor(train.low - train.bandwidth / 2))
        band = Band(low, max(low + 1, math.ceil(train.high + train.bandwidth / 2)))
        name = names[source] or format_frequency(sum(band) / 2)
        if not names[source]:
            findings.assume(
                "Pulses with no emitter id are one emitter where their frequencies meet."
            )
        track = tracks.setdefault(names[source] or band, FoundTrack(name, []))
        track.emitters.append(FoundEmitter(band, spans))
        findings.duration = max(findings.duration or 0, spans[-1][1])
    findings.tracks = list(tracks.values())
