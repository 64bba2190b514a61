"""All that a scheduler is told, and the one method it must have."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

from twin.model.plan import Plan
from twin.model.system import System
from twin.model.tasks import Survey, Track

Look: TypeAlias = tuple[int, bool]
"""A step, counted from the start of the run, and whether the emitter was heard in it."""


@dataclass(frozen=True)
class TrackHistory:
    """What was measured of a track since it became known."""

    steps: int
    observed: int
    listened: tuple[int, ...]
    """For each emitter: the steps in which some receiver covered its band."""
    heard: tuple[int, ...]
    """For each emitter: in how many of those steps it was heard."""
    looks: tuple[tuple[Look, ...], ...] = ()
    """For each emitter: those of the steps that lie in plan k − 2."""


@dataclass(frozen=True)
class SurveyHistory:
    """From `edges[i]` to `edges[i + 1]` was heard in `observed[i]` of the `steps`."""

    steps: int
    edges: tuple[int, ...]
    observed: tuple[int, ...]


@dataclass(frozen=True)
class History:
    """Running totals by task id through plan k − 2: enough for a fresh scheduler to resume."""

    tracks: Mapping[str, TrackHistory]
    surveys: Mapping[str, SurveyHistory]
    last_plan: Plan | None
    """Plan k − 2 as the receivers carried it out, with None wherever one was down."""


@dataclass(frozen=True)
class Request:
    """Asks for plan number `plan` (k), one plan duration before it starts."""

    plan: int
    system: System
    tracks: tuple[Track, ...]
    surveys: tuple[Survey, ...]
    working: tuple[tuple[bool, ...], ...]
    """`working[node][receiver]` at the moment of asking."""
    in_flight: Plan | None
    """Plan k − 1, which is running now and has not been measured yet."""
    history: History
    deadline: float
    """Wall-clock seconds allowed for the reply."""
    seed: int
    """For schedulers that draw random numbers. It is the same throughout a run."""
    discovery: Literal["told", "survey"] = "told"
    """With "survey", a track is listed only once some receiver has heard it."""


class Scheduler(Protocol):
    """Its options are the keyword arguments of its constructor."""

    def plan(self, request: Request) -> Plan:
        """Returns `steps[step][node][receiver]`. Lists serve as well as tuples."""
        ...
