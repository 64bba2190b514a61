"""What the user tells an importer about a file, beyond what the file says.

These are the flags of `twin import`, parsed by `flags.py`. None stands for a flag not given.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from twin.geo.terrain.landscape import Landscape
from twin.model import sites_and_motion
from twin.model.band import Band

FileKind: TypeAlias = Literal["list", "trace", "pulses", "paths"]
DateOrder: TypeAlias = Literal["dmy", "mdy"]
LevelScale: TypeAlias = Literal["db", "linear"]


@dataclass(frozen=True)
class TrafficHints:
    """What a log of positions lacks, to become tracks with emitters.

    Attributes:
        sites: The nodes' sites in the `--base` scenario, if it has any.
        landscape: That scenario's terrain, if it has one.
        band: The range of frequencies within which each target's emitter is placed at random.
        width: The bandwidth of each emitter, in Hz.
        height_unit: The unit of the log's heights, in metres.
        height: The height in metres of a target for which the log has none.
        above: What all heights count from, in place of what the log says.
        height_error: How well a fix knows a target's height: a standard deviation in metres.
        accuracy: The position accuracy that every track requires, in metres.
        tolerance: How far a simplified path may be from a reported point, in metres.
        motion: The motion model of every track.
    """

    sites: Sequence[sites_and_motion.Site] = ()
    landscape: Landscape | None = None
    band: Band | None = None
    width: int | None = None
    height_unit: float | None = None
    height: float | None = None
    above: Literal["sea", "ground"] | None = None
    height_error: float | None = None
    accuracy: float | None = None
    tolerance: float | None = None
    motion: sites_and_motion.MotionKind | None = None


@dataclass(frozen=True)
class Hints:
    """How to read a file.

    Attributes:
        kind: What a table holds, in place of the guess from its columns.
        encoding: The name of the text's encoding.
        sheet: Which table to read, in a file that has several.
        columns: For a role such as "frequency", the headers or numbers of the columns that have it.
        where: For a column, the comma-separated values of which a row must have one to be kept.
        decimal: The decimal mark, "." or ",".
        unit: The unit of frequencies that state none, in Hz.
        bandwidth_unit: The unit of bandwidths, in Hz.
        time_unit: The unit of times, in µs. Or "hhmm" for times of day written like 0630, or
            "serial" for a spreadsheet's count of days.
        pulse_width_unit: The unit of pulse widths, in µs.
        date_order: Whether the day or the month is first in a date like 01/03/2026.
        bandwidth: The bandwidth in Hz of an emitter for which the file has none.
        threshold: How far a signal must stand above the noise floor, in dB.
        levels: Whether a spectrum's levels are dB or linear power.
        recording: Which recording to read, in a SigMF archive that has several.
        center: The radio frequency in Hz of a SigMF capture that gives none.
        sample_rate: The samples per second of a SigMF recording, in place of the file's value.
        traffic: The hints for a log of positions.
        keep_waterfalls: Whether to keep a picture of a spectrum's levels, for `--plot`.
    """

    kind: FileKind | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, list[str]] = field(default_factory=dict)
    where: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    unit: int | None = None
    bandwidth_unit: int | None = None
    time_unit: float | Literal["hhmm", "serial"] | None = None
    pulse_width_unit: float | None = None
    date_order: DateOrder | None = None
    bandwidth: int | None = None
    threshold: float | None = None
    levels: LevelScale | None = None
    recording: str | None = None
    center: int | None = None
    sample_rate: float | None = None
    traffic: TrafficHints = TrafficHints()
    keep_waterfalls: bool = False
