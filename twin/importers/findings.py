"""What an importer is told, and what it hands back."""

from collections import Counter
from dataclasses import dataclass, field

from twin.model.band import Band, Span

_PLACES_LISTED = 8


@dataclass(frozen=True)
class Hints:
    """The flags of `twin import`. Frequencies are Hz, and units the Hz in one."""

    columns: dict[str, list[str]] = field(default_factory=dict)  # by role
    where: dict[str, str] = field(default_factory=dict)
    unit: int | None = None
    bandwidth: int | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    threshold: float | None = None
    center: int | None = None
    sample_rate: float | None = None


@dataclass(frozen=True)
class FoundEmitter:
    band: Band
    on_air: tuple[Span, ...] | None = None
    appear: int = 0
    vanish: int | None = None


@dataclass
class FoundTrack:
    name: str
    emitters: list[FoundEmitter]
    goal: float | None = None


@dataclass
class Findings:
    tracks: list[FoundTrack] = field(default_factory=list)
    surveys: list[Band] = field(default_factory=list)
    duration: int | None = None
    """How long the recording lasts, if the file has times."""
    found: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    _skips: Counter[str] = field(default_factory=Counter)
    _places: dict[str, list[str]] = field(default_factory=dict)

    def assume(self, text: str) -> None:
        if text not in self.assumed:
            self.assumed.append(text)

    def skip(self, what: str, place: str) -> None:
        self._skips[what] += 1
        if self._skips[what] <= _PLACES_LISTED:
            self._places.setdefault(what, []).append(place)

    @property
    def skipped(self) -> list[str]:
        return [
            f"{count:,} × {what}: {', '.join(self._places[what])}"
            + (", …" if count > _PLACES_LISTED else "")
            for what, count in self._skips.items()
        ]


def around(centre: int, width: int) -> Band:
    """A band about a centre, cut off at the lowest positive frequency."""
    low = centre - width // 2
    return Band(max(1, low), max(2, low + width))
