"""Checks the flags of `twin import`, and parses them into `Hints` and `Goals`."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict

from twin.errors import parse_flag, quote, suggest
from twin.importers.assemble import Goals
from twin.importers.hints import Hints, TrafficHints
from twin.importers.paths.position_log import FOOT, HEIGHT_UNITS
from twin.importers.tables.headers import FLAGS, TIME_UNITS
from twin.model import units
from twin.model.band import Band
from twin.model.sites_and_motion import MOTION_PRIORS
from twin.scenario.fields import distance, parse_band, positive
from twin.scenario.sections import SystemSpec
from twin.scenario.terrain import landscape_of

_Quantity = str | float | None
_positive_frequency = positive(units.parse_frequency)
_positive_number = positive(units.parse_number)
# The names that an error message offers. The other spellings in TIME_UNITS are accepted too.
_SHORT_TIME_UNITS = {name: TIME_UNITS[name] for name in ("ns", "us", "ms", "s", "min", "h")}
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_BAND_SEPARATOR = re.compile(r"\s*(?:[,:–-]|\.\.|\bto\b)\s*")


class ImportFlags(TypedDict, total=False):
    """The flags of `twin import`, as keyword arguments of `twin.import_file`. All are optional.

    A column is given by its header, or by its number from 1. A quantity is a number, or a text with
    a unit such as "25 kHz". A frequency with no unit is in MHz, and a length in metres.

    Attributes:
        goal: The goal of each track for which the file gives none. Default 0.1.
        survey_goal: The goal of each survey. Default 0.1.
        utilization: The load μ on the system to which all goals are scaled.
        kind: What a table holds: "list", "trace", "pulses" or "paths".
        encoding: The encoding of the text, such as "cp1250".
        sheet: Which table to read, in a file that has several.
        where: For a column, the comma-separated values of which a row must have one to be kept.
        decimal: The decimal mark: "point" or "comma".
        column: The column of centre frequencies, or several such columns.
        low_column: The column of lower band edges.
        high_column: The column of upper band edges.
        bandwidth_column: The column of bandwidths.
        name_column: The column of emitters' names.
        track_column: The column that says which target a row belongs to.
        goal_column: The column of goals.
        appear_column: The column of start times.
        vanish_column: The column of end times.
        level_column: The column of a trace's levels.
        pulse_width_column: The column of pulse widths.
        time_column: The column of times. This is another name for `appear_column`.
        lat_column: The column of latitudes.
        lon_column: The column of longitudes.
        height_column: The column of heights.
        unit: The unit of frequencies that state none, such as "kHz".
        bandwidth_unit: The unit of bandwidths.
        time_unit: The unit of times: "ns", "us", "ms", "s", "min" or "h". Or "hhmm" for times of
            day written like 0630, or "serial" for a spreadsheet's count of days.
        pulse_width_unit: The unit of pulse widths, such as "us".
        date_order: "dmy" or "mdy", for a date like 01/03/2026.
        bandwidth: The bandwidth of each emitter for which the file gives none.
        threshold: How far a signal must stand above the noise floor of a spectrum, in dB.
        levels: The scale of a spectrum's levels: "db" or "linear".
        recording: Which recording to read, in a SigMF archive that has several.
        center: The radio frequency of a SigMF capture that gives none.
        sample_rate: The samples per second of a SigMF recording.
        keep_spans: Whether to list every burst, even where the bursts are periodic.
        band: For a log of positions, the range in which to place emitters, such as "9.3-9.5 GHz".
        height_unit: The unit of a log's heights: "m" or "ft".
        height: The height of each target for which the log has none.
        above: What the heights count from: "sea" or "ground".
        height_error: How well a fix knows a target's height, as a standard deviation.
        accuracy: The position accuracy that every track requires.
        tolerance: How far a simplified path may be from a reported point. Default 20 m.
        motion: The motion model of every track: "airliner", "agile" or "surface".
    """

    goal: _Quantity
    survey_goal: _Quantity
    utilization: _Quantity
    kind: str | None
    encoding: str | None
    sheet: str | None
    where: Mapping[str, str] | None
    decimal: str | None
    column: str | Sequence[str] | None
    low_column: str | None
    high_column: str | None
    bandwidth_column: str | None
    name_column: str | None
    track_column: str | None
    goal_column: str | None
    appear_column: str | None
    vanish_column: str | None
    level_column: str | None
    pulse_width_column: str | None
    time_column: str | None
    lat_column: str | None
    lon_column: str | None
    height_column: str | None
    unit: str | None
    bandwidth_unit: str | None
    time_unit: str | None
    pulse_width_unit: str | None
    date_order: str | None
    bandwidth: _Quantity
    threshold: _Quantity
    levels: str | None
    recording: str | None
    center: _Quantity
    sample_rate: _Quantity
    keep_spans: bool
    band: str | Sequence[str | float] | None
    height_unit: str | None
    height: _Quantity
    above: str | None
    height_error: _Quantity
    accuracy: _Quantity
    tolerance: _Quantity
    motion: str | None


def goals_from(flags: ImportFlags) -> Goals:
    """Parse the flags that set goals.

    Raises:
        InputError: A value cannot be used. The message names its flag.
    """
    return Goals(
        track=_parse_flag(flags, "goal", units.parse_share),
        survey=_parse_flag(flags, "survey_goal", units.parse_share),
        utilization=_parse_flag(flags, "utilization", _positive_number),
    )


def hints_from(flags: ImportFlags, draws: bool, system: SystemSpec) -> Hints:
    """Parse the flags that say how to read the file.

    Args:
        draws: Whether the result is to be plotted, so that the levels of a spectrum are needed.
        system: The system of the `--base` scenario, for its sites and its terrain.

    Raises:
        InputError: A value cannot be used. The message names its flag.
    """
    time_units = _SHORT_TIME_UNITS | _literal_choices("hhmm", "serial")
    return Hints(
        kind=_parse_choice(flags, "kind", _literal_choices("list", "trace", "pulses", "paths")),
        encoding=flags.get("encoding"),
        sheet=flags.get("sheet"),
        columns=_columns_by_role(flags),
        where={name: str(value) for name, value in (flags.get("where") or {}).items()},
        decimal=_parse_choice(flags, "decimal", _DECIMAL_MARKS),
        unit=_parse_choice(flags, "unit", units.FREQUENCY_UNITS),
        bandwidth_unit=_parse_choice(flags, "bandwidth_unit", units.FREQUENCY_UNITS),
        time_unit=_parse_choice(flags, "time_unit", time_units, {**TIME_UNITS, "hhmmss": "hhmm"}),
        pulse_width_unit=_parse_choice(flags, "pulse_width_unit", _SHORT_TIME_UNITS, TIME_UNITS),
        date_order=_parse_choice(flags, "date_order", _literal_choices("dmy", "mdy")),
        bandwidth=_parse_flag(flags, "bandwidth", _positive_frequency),
        threshold=_parse_flag(flags, "threshold", _parse_decibels),
        levels=_parse_choice(flags, "levels", _literal_choices("db", "linear")),
        recording=flags.get("recording"),
        center=_parse_flag(flags, "center", _positive_frequency),
        sample_rate=_parse_flag(flags, "sample_rate", _positive_number),
        traffic=_traffic_hints(flags, system),
        keep_waterfalls=draws,
    )


def _traffic_hints(flags: ImportFlags, system: SystemSpec) -> TrafficHints:
    return TrafficHints(
        sites=system.build().sites,
        landscape=landscape_of(system.terrain) if system.terrain else None,
        band=_parse_flag(flags, "band", _parse_band_flag),
        width=_parse_flag(flags, "bandwidth", _positive_frequency),
        height_unit=_parse_choice(flags, "height_unit", {"m": 1.0, "ft": FOOT}, HEIGHT_UNITS),
        height=_parse_flag(flags, "height", units.parse_length),
        above=_parse_choice(flags, "above", _literal_choices("sea", "ground")),
        height_error=_parse_flag(flags, "height_error", distance),
        accuracy=_parse_flag(flags, "accuracy", positive(distance)),
        tolerance=_parse_flag(flags, "tolerance", distance),
        motion=_parse_choice(flags, "motion", _literal_choices(*MOTION_PRIORS)),
    )


def _columns_by_role(flags: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the columns that the flags name, for each role that has any."""
    columns = {}
    for role, flag in FLAGS.items():
        names = flags.get(flag.removeprefix("--").replace("-", "_"))
        if role == "appear":
            names = names or flags.get("time_column")
        if names:
            columns[role] = [str(names)] if isinstance(names, str | int) else list(map(str, names))
    return columns


def _parse_decibels(value: object) -> float:
    return _positive_number(str(value).lower().removesuffix("db"))


def _parse_band_flag(value: Any) -> Band:
    """Parse a pair of edges, or a text like `9300,9500`. In `9.3-9.5 GHz`, both edges are GHz."""
    if not isinstance(value, str):
        return parse_band(value)
    edges = _BAND_SEPARATOR.split(value.strip("[]() "))
    if len(edges) != 2:
        raise ValueError(f"found {quote(value)}. Give its two ends, like 9300,9500 or 9.3-9.5GHz.")
    low, high = edges
    _, low_unit = units.split_unit(low)
    _, high_unit = units.split_unit(high)
    return parse_band([low if low_unit else low + high_unit, high])


def _parse_flag(flags: Mapping[str, Any], name: str, parse: Callable[[object], Any]) -> Any:
    """Return a flag's parsed value, or None if it was not given."""
    return parse_flag(f"--{name.replace('_', '-')}", flags.get(name), parse)


def _parse_choice(
    flags: ImportFlags,
    name: str,
    choices: Mapping[str, Any],
    synonyms: Mapping[str, Any] | None = None,
) -> Any:
    """Return what a flag's word stands for, in any letter case, or None if it was not given.

    `synonyms` are accepted like `choices`, but an error message does not offer them.
    """

    def parse(word: object) -> Any:
        known = {**(synonyms or {}), **choices}
        folded = str(word).casefold()
        if folded not in known:
            raise ValueError(f"'{word}' is unknown. {suggest(folded, choices)}")
        return known[folded]

    return _parse_flag(flags, name, parse)


def _literal_choices(*words: str) -> dict[str, Any]:
    """Return choices in which each word stands for itself."""
    return {word: word for word in words}
