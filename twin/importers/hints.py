"""What an importer is told about a file, beyond what the file says."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["list", "trace", "pulses"]
DateOrder: TypeAlias = Literal["dmy", "mdy"]
Scale: TypeAlias = Literal["db", "linear"]


@dataclass(frozen=True)
class Hints:
    """The flags of `twin import`. Frequencies are Hz, and units the Hz or µs in one."""

    kind: Kind | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, list[str]] = field(default_factory=dict)  # by role
    where: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None
    unit: int | None = None
    bandwidth_unit: int | None = None
    time_unit: float | Literal["hhmm", "serial"] | None = None
    pulse_width_unit: float | None = None
    date_order: DateOrder | None = None
    bandwidth: int | None = None
    threshold: float | None = None
    levels: Scale | None = None
    recording: str | None = None
    center: int | None = None
    sample_rate: float | None = None
    draws: bool = False
    """Whether to keep a picture of the levels."""
