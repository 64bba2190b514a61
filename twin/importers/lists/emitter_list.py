"""Turns the rows of an emitter list into tracks.

A table is read as a list if `--kind list` says so, or if it is not recognised as a position log, a
pulse table or a spectrum analyser's trace. Only a frequency is required:

    Station,Frequency (kHz),Bandwidth (kHz),Time (UTC),Goal
    North,6070,9,2350-0005,0.2
"""

import re
from collections.abc import Iterator

from twin.importers.findings import BadRecord, Findings, FoundEmitter, FoundTrack, normalized_name
from twin.importers.hints import Hints
from twin.importers.lists.band_reader import BandReader
from twin.importers.lists.lifetimes import Lifetime, read_lifetimes
from twin.importers.lists.time_columns import assign_time_roles
from twin.importers.tables import cells
from twin.importers.tables.columns import ColumnRoles
from twin.importers.tables.decimal_marks import find_decimal_mark
from twin.importers.tables.filtering import filter_rows
from twin.importers.tables.frequency_columns import assign_frequency_roles
from twin.importers.tables.headers import FREQUENCY_ROLES, PERCENT_WORDS
from twin.importers.tables.table import Row, Table, cell_at
from twin.model.band import Band, merge_spans
from twin.model.units import MAX_TIME_US, parse_share

_NUMERIC_ROLES = (*FREQUENCY_ROLES, "bandwidth", "goal", "appear", "vanish", "duration")
_TOTAL_LABELS = ("total", "totals", "grand total", "sum")

# In a broadcast schedule, "Target" is the area served. These headers or targets show a schedule.
_SCHEDULE_WORDS = {"station", "broadcaster", "program", "programme", "language", "lang", "lng"}
_AREA = re.compile(
    r"""
    (?:[nsewc]{1,2}|(?:north|south|east|west|central|middle|far|latin)\w*)?\W*      # SE, Far
    (?:eur?|europe|afr?|africa|as|asia|am|americas?|oc|oceania|pac|pacific|east|me|fe|world\w*)
    """,
    re.VERBOSE | re.IGNORECASE,
)


def read(table: Table, hints: Hints) -> Findings:
    """Return the tracks of an emitter list, with an account of what was assumed and skipped.

    Raises:
        InputError: If a column, a unit or a time can be read in two ways, or if half of the
            rows have an invalid value.
    """
    findings = Findings(assumed=list(table.assumed))
    columns = ColumnRoles(table, hints, findings)
    assign_frequency_roles(columns, findings)
    columns.assign("name")
    _assign_track(columns, findings)
    columns.assign("goal")
    assign_time_roles(columns)

    rows = list(_data_rows(table, hints, findings))
    mark = find_decimal_mark(table, rows, columns.indices(*_NUMERIC_ROLES), hints, findings)
    row_bands = BandReader(columns, hints, mark, findings).read(rows)
    goals = _read_goals(columns, [row for row, _ in row_bands], mark, findings)
    valid_rows = [row for row, _ in row_bands if row[0] in goals]
    lifetimes = read_lifetimes(columns, valid_rows, hints, mark, findings)
    row_emitters = [
        (row, [_make_emitter(band, lifetimes[row[0]]) for band in bands])
        for row, bands in row_bands
        if row[0] in lifetimes
    ]
    findings.check_share_used(len(row_emitters), len(rows))

    findings.tracks = _group_into_tracks(columns, row_emitters, goals, findings)
    findings.duration = _end_of_last_emitter(findings.tracks)
    _warn_of_tiny_percentages(columns, findings)
    summary = f"an emitter list {table.form}, with {len(table.rows):,} rows."
    findings.found[:0] = [summary, *columns.describe()]
    return findings


def _assign_track(columns: ColumnRoles, findings: Findings) -> None:
    """Assign the role "track", but not to a "Target" that is the area which a station serves."""
    table = columns.table
    candidates = columns.candidates("track")
    for column in list(candidates):
        if table.title_words(column) == {"target"} and _holds_areas(table, column):
            del candidates[column]
            if "track" not in columns:
                header = table.quote_headers([column])
                findings.assume(f"{header} is the area served, and no track (--track-column).")
    columns.assign("track", candidates)
    if "track" in columns and not all(columns.cell(row, "track") for row in table.rows):
        findings.assume(
            f"A row with nothing in {table.quote_headers(columns.roles['track'])} is a track of "
            "its own. If it belongs to the track above, as under a merged cell, fill that in."
        )


def _holds_areas(table: Table, column: int) -> bool:
    if any(table.title_words(other) & _SCHEDULE_WORDS for other in range(len(table.header))):
        return True
    targets = [cell for _, cell in cells.filled_cells(table.rows, column)]
    return 2 * sum(_AREA.fullmatch(target) is not None for target in targets) > len(targets)


def _data_rows(table: Table, hints: Hints, findings: Findings) -> Iterator[Row]:
    """Yield the rows that `--where` keeps and that may be emitters, and report the other lines."""
    for row in table.above:
        findings.skip("text above the header", table.row_location(row))
    for row in filter_rows(table, table.rows, hints, findings):
        _, row_cells = row
        if any(row_cells[len(table.header) :]):
            findings.skip("row with more cells than the header", table.row_location(row))
        elif row_cells[0].casefold().rstrip(":") in _TOTAL_LABELS:
            findings.skip("row of totals", table.row_location(row))
        else:
            yield row


def _make_emitter(band: Band, lifetimes: list[Lifetime]) -> FoundEmitter:
    """Make an emitter. With several lifetimes, it exists throughout, and is on air during them."""
    if len(lifetimes) == 1:
        appear, vanish = lifetimes[0]
        return FoundEmitter(band, appear=appear, vanish=vanish)
    spans = sorted((appear, vanish or MAX_TIME_US) for appear, vanish in lifetimes)
    on_air = tuple(merge_spans(spans))
    return FoundEmitter(band, on_air, appear=on_air[0][0], vanish=on_air[-1][1])


def _group_into_tracks(
    columns: ColumnRoles,
    row_emitters: list[tuple[Row, list[FoundEmitter]]],
    goals: dict[int, float | None],
    findings: Findings,
) -> list[FoundTrack]:
    """Join the rows that name the same track. Any other row becomes a track by itself."""
    tracks: dict[str | int, FoundTrack] = {}  # By the track's name, or else by the row's number
    for row, emitters in row_emitters:
        track_name = columns.cell(row, "track")
        if cells.is_blank(track_name):
            track_name = ""
        key = normalized_name(track_name).casefold() or row[0]
        if key not in tracks:
            name = track_name or columns.cell(row, "name") or f"emitter {len(tracks) + 1}"
            tracks[key] = FoundTrack(name, [])
        track = tracks[key]
        track.emitters += emitters
        goal = goals[row[0]]
        if goal is not None:
            if track.goal not in (None, goal):
                findings.assume("A track whose rows give several goals has the highest of them.")
            track.goal = max(goal, track.goal or 0)
    return list(tracks.values())


def _read_goals(
    columns: ColumnRoles, rows: list[Row], mark: str, findings: Findings
) -> dict[int, float | None]:
    """Return each row's goal by its number. A row with an invalid one is rejected and left out."""
    goals = {}
    for row in rows:
        try:
            goals[row[0]] = _read_goal(columns, row, mark)
        except BadRecord as error:
            findings.reject("row", error)
    return goals


def _read_goal(columns: ColumnRoles, row: Row, mark: str) -> float | None:
    column = columns["goal"]
    if column is None:
        return None
    cell = cell_at(row, column)
    if cells.is_blank(cell):
        return None
    text = cells.plain_numbers(cell, mark)
    if _goals_are_percentages(columns) and cell[-1].isdigit():
        text += "%"
    try:
        return parse_share(text)
    except ValueError as error:
        raise columns.table.error_at(row, column, str(error)) from None


def _goals_are_percentages(columns: ColumnRoles) -> bool:
    return any(columns.table.title_words(i) & PERCENT_WORDS for i in columns.indices("goal"))


def _warn_of_tiny_percentages(columns: ColumnRoles, findings: Findings) -> None:
    """Warn if all goals are like 0.2 under "Goal %", where 20% was probably meant."""
    highest_goal = max((track.goal or 0 for track in findings.tracks), default=0)
    if _goals_are_percentages(columns) and 0 < highest_goal <= 0.01:
        findings.warn("the goals are percentages, as their header says, and none is above 1%.")


def _end_of_last_emitter(tracks: list[FoundTrack]) -> int | None:
    """Return the time in µs by which all emitters have vanished, or None if one never does."""
    ends = [emitter.vanish or 0 for track in tracks for emitter in track.emitters]
    return max(ends, default=None) if all(ends) else None
