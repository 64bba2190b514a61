"""Task preprocessing: survey splitting, the left-right heuristic and the uniqueness filter."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from twin.model.band import Band, Configuration, Span
from twin.model.placement import leeway
from twin.model.shapes import tune
from twin.model.system import System
from twin.model.tasks import Emitter
from twin.planning.subtasks import Insertion, Subtasks

Placement = Literal["left-right", "centered", "left-center-right"]
_POSITIONS = {"left-right": (0, 2), "centered": (1,), "left-center-right": (0, 1, 2)}


class Observed(NamedTuple):
    """The rows that a configuration observes: runs of sub-surveys, and tracks."""

    sub_surveys: tuple[Span, ...]
    tracks: frozenset[int]


def split(band: Band, split_size: int) -> list[int]:
    """The edges of a survey's sub-surveys, `split_size` (ψ) apart from the left."""
    return [*range(band.low, band.high, split_size), band.high]


def configurations_for(
    system: System, parent: Emitter, placement: Placement = "left-right"
) -> list[Configuration]:
    """Places the widest shape that suits the parent, once for each band and position.

    A sub-survey is a parent like an emitter without a bandwidth limit.
    """
    width, limit = parent.band.width, parent.max_bandwidth
    for shape in system.widest_shapes(limit):
        bands = shape[::2]
        if min(bands) >= width and (limit is None or max(bands) <= limit):
            placed = [
                tune(shape, starts[position])
                for starts in leeway(system, shape, parent.band)
                for position in _POSITIONS[placement]
            ]
            if placed:
                return placed
    return []


def unique(
    configurations: Iterable[Configuration], subtasks: Subtasks
) -> dict[Observed, Insertion]:
    """Gives each configuration both weights, and keeps the lightest for each observed set.

    A copy on every node observes more than its light twin only if it fixes a track.
    """
    kept: dict[Observed, Insertion] = {}
    no_tracks: frozenset[int] = frozenset()
    for configuration in configurations:
        runs = subtasks.sub_surveys.observed_by(configuration)
        if runs:
            kept.setdefault(Observed(runs, no_tracks), Insertion(configuration, False))
        if tracks := subtasks.tracks_fixed_by(configuration):
            kept.setdefault(Observed(runs, tracks), Insertion(configuration, True))
    return kept


def undominated(configurations: Mapping[Observed, Insertion]) -> dict[Observed, Insertion]:
    """Drops those whose neighbour of the same weight observes all that they do, and more.

    The LP's optimum stays the same, since the neighbour can always stand in.
    """
    kept: list[tuple[Observed, Insertion]] = []
    for entry in sorted(configurations.items(), key=_by_kind_and_position):
        observed, insertion = entry
        if kept and kept[-1][1].fix == insertion.fix and _includes(kept[-1][0], observed):
            continue
        while kept and kept[-1][1].fix == insertion.fix and _includes(observed, kept[-1][0]):
            kept.pop()
        kept.append(entry)
    return dict(kept)


def _by_kind_and_position(entry: tuple[Observed, Insertion]) -> tuple[bool, int, Configuration]:
    configuration, fix = entry[1]
    return fix, len(configuration), configuration


def _includes(outer: Observed, inner: Observed) -> bool:
    for start, stop in inner.sub_surveys:
        for low, high in outer.sub_surveys:
            if low <= start and stop <= high:
                break
        else:
            return False
    return inner.tracks <= outer.tracks
