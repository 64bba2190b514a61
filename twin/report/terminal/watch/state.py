"""Keeps the latest part of a run, as the live view shows it."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import TypeAlias

from twin.model.band import Band, Configuration
from twin.model.outcome import Failure
from twin.model.plan import StandIn
from twin.model.system import steps_to_seconds
from twin.report.formatting import one_line
from twin.study.trial import Trial
from twin.world.records import Event, RunningTheta, ScoredStep

Line: TypeAlias = list[tuple[str, str]]
"""One line of the view, as pieces of text, each with its Rich style."""

ALARM = "bold reverse"  # It needs no colour.
MAX_ROWS = 200  # of the spectrum, and of events. A taller terminal is not filled.
_MAX_TEXT_CHARACTERS = 300
_EVENT_WORDING = {
    "appear": "{detail} {subject} appeared",
    "vanish": "{detail} {subject} ended",
    "emitter_appear": "{detail} of {subject} appeared",
    "emitter_vanish": "{detail} of {subject} ended",
    "first_fix": "first fix of {subject}",
    "discovered": "{subject} was discovered",
    "rediscovered": "{subject} was heard again",
    "dropped": "{subject} was dropped",
    "deadline_miss": "{subject} was LOST: {detail}",
    "crash": "{subject} was LOST to a crash: {detail}",
    "illegal_plan": "{subject} was LOST as illegal: {detail}",
}


@dataclass
class SpectrumRow:
    """Holds what was listened to and fixed in one row of the strip, which is a step or a plan."""

    start_s: float
    is_lost: bool
    has_outage: bool = False
    configurations: set[Configuration | None] = field(default_factory=set)
    fixed: set[Band] = field(default_factory=set)


class WatchState:
    """Takes in a run's steps and events, and keeps the latest. All its text is safe to print.

    Attributes:
        span: The band that holds all the tasks.
        step: The latest step. None until the first has ended.
        events: Each event's time in seconds, and its wording. Whoever shows them trims the list.
        printed: The last line that the scheduler printed.
        waited_s: For how long the scheduler has kept the view waiting, or 0 if it is not doing so.
    """

    def __init__(self, trial: Trial, realtime: bool) -> None:
        self.truth = truth = trial.truth
        self.title = one_line(f"{truth.scenario.name} · {trial.scheduler}")
        self.is_in_process = trial.local is not None
        self.steps_per_row = 1 if realtime else truth.system.steps_per_plan
        self.site_names = [one_line(site.name or "") for site in truth.system.sites]
        self._emitters = {track.id: track.emitters for track in truth.tracks}
        bands = [survey.band for survey in truth.surveys]
        bands += [emitter.band for track in truth.tracks for emitter in track.emitters]
        bands = bands or [truth.system.tunable_band]
        self.span = Band(min(band.low for band in bands), max(band.high for band in bands))

        self.step: ScoredStep | None = None
        self.rows: deque[SpectrumRow] = deque(maxlen=MAX_ROWS)
        self.events: list[tuple[float, str]] = []
        self.plans = self.lost_plans = self.stand_ins = 0
        self.max_construction_s = self.waited_s = 0.0
        self.printed = ""

    @property
    def elapsed_s(self) -> float:
        return steps_to_seconds(self.truth.system, self.step.number + 1 if self.step else 0)

    def in_seconds(self, time_s: float) -> str:
        """Write a time of the run, finely enough to tell one step from the next."""
        step_s = steps_to_seconds(self.truth.system, 1)
        return f"{time_s:.{max(0, math.ceil(-math.log10(step_s)))}f} s"

    def theta(self) -> RunningTheta:
        return self.step.running_theta() if self.step else RunningTheta(0, 0, 0)

    def add_step(self, step: ScoredStep) -> None:
        start_s = self.elapsed_s
        is_lost = isinstance(step.outcome.reply, Failure)
        if step.number % self.truth.system.steps_per_plan == 0:
            self.plans += 1
            self.lost_plans += is_lost
            self.stand_ins += isinstance(step.outcome.reply, StandIn)
            self.max_construction_s = max(self.max_construction_s, step.outcome.seconds or 0)
        if step.number % self.steps_per_row == 0:
            self.rows.appendleft(SpectrumRow(start_s, is_lost))
        row = self.rows[0]
        row.has_outage |= bool(step.down)
        row.configurations.update(*step.listening)
        row.fixed.update([self._emitters[track][index].band for track, index in step.fixes])

        was_down = self.step.down if self.step else frozenset()
        if step.down != was_down:
            self.events += [(start_s, f"{n} went DOWN") for n in self.names(step.down - was_down)]
            self.events += [(start_s, f"{n} came back") for n in self.names(was_down - step.down)]
        self.step = step
        self.waited_s = 0

    def add_event(self, event: Event) -> None:
        """Word an event. Outages come from the steps, where a node's receivers fail as one."""
        is_there_from_start = event.kind == "appear" and not event.time
        if event.kind in _EVENT_WORDING and not is_there_from_start:
            # A traceback ends with its error. Any other cause begins with what matters.
            lines = event.detail.strip().splitlines() or [""]
            detail = lines[-1 if lines[0].startswith("Traceback") else 0]
            text = _EVENT_WORDING[event.kind].format(subject=event.subject, detail=detail)
            self.events.append((event.time, one_line(text[:_MAX_TEXT_CHARACTERS])))

    def add_output(self, text: str) -> None:
        if text.strip():
            self.printed = one_line(text.strip().rpartition("\n")[2][:_MAX_TEXT_CHARACTERS])

    def names(self, receivers: frozenset[tuple[int, int]]) -> list[str]:
        """Name some receivers, each given as (node, receiver). A whole node is named once."""
        names = []
        for node in sorted({node for node, _ in receivers}):
            name = f"node {node + 1}"
            if self.site_names and self.site_names[node]:
                name += f" ({self.site_names[node]})"
            numbers = sorted(number + 1 for owner, number in receivers if owner == node)
            is_whole = len(numbers) == self.truth.system.receivers_per_node
            names += [name] if is_whole else [f"{name} receiver {number}" for number in numbers]
        return names
