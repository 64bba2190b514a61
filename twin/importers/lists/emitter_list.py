"""Emitter lists: a row for each emitter, or for each track."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from twin.errors import InputError, quote, suggest
from twin.importers.findings import Findings, FoundEmitter, FoundTrack, Hints, around
from twin.importers.tables import cells, columns, headers
from twin.importers.tables.table import Row, Table, cell_at
from twin.model import units
from twin.model.band import SECOND, Band

DEFAULT_BANDWIDTH = 25_000
_NUMERIC_ROLES = (*headers.FREQUENCY_ROLES, "bandwidth", "goal", "appear", "vanish")
_TIME_ROLES = ("appear", "vanish")

_Value = TypeVar("_Value")


def read(table: Table, hints: Hints) -> Findings:
    findings = Findings(assumed=list(table.assumed))
    roles = columns.assign(table, hints, findings)
    used = (f"{role} from {quote(table.header[i])}" for role, own in roles.items() for i in own)
    findings.found += [f"{table.form}, with {len(table.rows):,} rows.", f"{', '.join(used)}."]
    for line, _ in table.above:
        findings.skip("text above the header", f"line {line}")
    rows = _filtered(table, hints, findings)
    reader = _RowReader(table, hints, roles, rows, findings)

    tracks: dict[object, FoundTrack] = {}
    for row in rows:
        if emitters := reader.emitters(row):
            group, goal = reader.cell(row, "track"), reader.goal(row)
            name = group or reader.cell(row, "name") or f"emitter {len(tracks) + 1}"
            track = tracks.setdefault(group.casefold() or row[0], FoundTrack(name, [], goal))
            track.emitters += emitters
            if goal is not None and track.goal not in (None, goal):
                findings.assume("A track whose rows give several goals has the highest of them.")
            if goal is not None:
                track.goal = max(goal, track.goal or 0)
    findings.tracks = list(tracks.values())
    emitters = [emitter for track in findings.tracks for emitter in track.emitters]
    if all(emitter.vanish for emitter in emitters):
        findings.duration = max((emitter.vanish or 0 for emitter in emitters), default=None)
    return findings


def _filtered(table: Table, hints: Hints, findings: Findings) -> list[Row]:
    rows = table.rows
    for name, listed in hints.where.items():
        index = table.column(name, "--where")
        wanted = {value.strip().casefold() for value in (listed, *listed.split(","))}
        values = [cell_at(row, index) for row in rows]
        kept = [row for row, value in zip(rows, values, strict=True) if value.casefold() in wanted]
        if not kept:
            remedy = suggest(listed, sorted(set(values))[:60])
            raise InputError(f"{table.file}: --where: no row has {name}={listed}. {remedy}")
        findings.found.append(
            f"{len(kept):,} rows with {name}={listed}; {len(rows) - len(kept):,} filtered out."
        )
        rows = kept
    return rows


class _RowReader:
    def __init__(
        self,
        table: Table,
        hints: Hints,
        roles: dict[str, list[int]],
        rows: list[Row],
        findings: Findings,
    ) -> None:
        self._table, self._hints, self._roles, self._findings = table, hints, roles, findings
        numeric = [index for role in _NUMERIC_ROLES for index in roles.get(role, ())]
        numbers = (
            (line, row[i])
            for line, row in rows
            for i in numeric
            if i < len(row) and not cells.is_clock(row[i])
        )
        self._mark = hints.decimal or cells.decimal_mark(table, numbers, findings)
        clocks = [self._parse(row, role, cells.clock_time) for row in rows for role in _TIME_ROLES]
        self._origin = min((clock for clock in clocks if clock is not None), default=0)
        if any(clock is not None for clock in clocks):
            findings.assume("The run starts at the earliest time in the list.")

    def cell(self, row: Row, role: str) -> str:
        return cell_at(row, self._roles[role][0]) if role in self._roles else ""

    def goal(self, row: Row) -> float | None:
        header = set(headers.words(self._header("goal")))
        sign = "%" if header & {"%", "percent", "pct"} else ""
        return self._parse(
            row, "goal", lambda cell: units.parse_share(cell if "%" in cell else cell + sign)
        )

    def emitters(self, row: Row) -> list[FoundEmitter]:
        line, values = row
        if any(values[len(self._table.header) :]):
            self._findings.skip("row with more cells than the header", f"line {line}")
            return []
        if values[0].casefold().rstrip(":") in ("total", "totals", "grand total", "sum"):
            self._findings.skip("row of totals", f"line {line}")
            return []
        bands = list(self._from_edges(row) if "low" in self._roles else self._from_centres(row))
        if not bands:
            self._findings.skip("row without a usable frequency", f"line {line}")
            return []
        appear, vanish = (self._time(row, role) for role in _TIME_ROLES)
        if vanish is not None and vanish <= (appear or 0):
            raise self._error(row, self._header("vanish"), "is not after the start. Correct it.")
        return [FoundEmitter(band, None, appear or 0, vanish) for band in bands]

    def _from_centres(self, row: Row) -> Iterator[Band]:
        for column in self._roles["frequency"]:
            for first, second in self._frequencies(row, column):
                yield (
                    around(first, self._width(row))
                    if first == second
                    else self._band(first, second)
                )

    def _from_edges(self, row: Row) -> Iterator[Band]:
        lows, highs = (
            list(self._frequencies(row, self._roles[role][0])) for role in ("low", "high")
        )
        if len(lows) == len(highs):
            for (low, _), (_, high) in zip(lows, highs, strict=True):
                yield around(low, self._width(row)) if low == high else self._band(low, high)

    def _band(self, first: int, second: int) -> Band:
        if first > second:
            self._findings.assume(
                "A band written from high to low means the same as from low to high."
            )
        return Band(max(1, min(first, second)), max(first, second))

    def _width(self, row: Row) -> int:
        for column in self._roles.get("bandwidth", ()):
            for _, width in self._frequencies(row, column):
                return max(1, width)
        width = self._hints.bandwidth or DEFAULT_BANDWIDTH
        self._findings.assume(
            f"An emitter with no bandwidth is {units.format_frequency(width)} wide (--bandwidth)."
        )
        return width

    def _frequencies(self, row: Row, column: int) -> Iterator[tuple[int, int]]:
        header, text = self._table.header[column], cell_at(row, column)
        unit = headers.unit_of(header, units.FREQUENCY_UNITS)
        if unit and self._hints.unit not in (None, unit):
            self._findings.assume(
                f"{quote(header)} states its own unit, so --unit does not apply to it."
            )
        if column not in self._roles.get("bandwidth", ()):
            unit = unit or units.FREQUENCY_UNITS.get(self.cell(row, "unit").casefold())
        for part in cells.parts(cells.plain_numbers(text, self._mark)):
            try:
                ends = cells.frequency(part, unit or self._hints.unit)
            except cells.NoUnit:
                cause = f"{quote(part)} could be Hz, kHz, MHz or GHz. Say which with --unit."
                raise self._error(row, header, cause) from None
            except ValueError:
                cause = f"{quote(part)} comes to more than 1000 THz. Check the unit."
                raise self._error(row, header, cause) from None
            if ends:
                yield ends
            else:
                what = f"value of {quote(header)} that is no positive frequency"
                self._findings.skip(what, f"line {row[0]} ({quote(part, 24)})")

    def _time(self, row: Row, role: str) -> int | None:
        if (clock := self._parse(row, role, cells.clock_time)) is not None:
            return round((clock - self._origin) * SECOND)
        unit = headers.unit_of(self._header(role), units.TIME_UNITS)
        if unit is None and self.cell(row, role)[-1:].isdigit():
            self._findings.assume("A time with no unit is in seconds.")
        return self._parse(row, role, lambda cell: units.parse_time(cell, unit or SECOND))

    def _parse(self, row: Row, role: str, parse: Callable[[str], _Value]) -> _Value | None:
        if cells.is_blank(cell := self.cell(row, role)):
            return None
        try:
            return parse(cell if cells.is_clock(cell) else cells.plain_numbers(cell, self._mark))
        except ValueError as error:
            dates = " Dates go like 2026-02-15 12:30." if role in _TIME_ROLES else ""
            raise self._error(row, self._header(role), f"{error}{dates}") from None

    def _header(self, role: str) -> str:
        return "".join(self._table.header[index] for index in self._roles.get(role, ()))

    def _error(self, row: Row, header: str, message: str) -> InputError:
        return InputError(f"{self._table.file}:{row[0]}: {header}: {message}")
