"""Rearranges a run's `timeline.jsonl`, which has a line for each plan, as a history of each track.

Steps count from the start of the run.
"""

from array import array
from collections.abc import Collection, Hashable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from twin.model.arrays import Bools, Integers
from twin.model.system import steps_to_seconds
from twin.report.folders import run_folder
from twin.report.folders.stored_run import StoredRun
from twin.scenario.sections import TrackSpec
from twin.world.result import TrackResult

_Value = TypeVar("_Value", bound=Hashable)


class Changes(Generic[_Value]):
    """A value that changes now and then, such as the cause of a track's lack of fixes.

    Attributes:
        steps: The step of each change. The first is 0, and gives the initial value.
        indices: For each change, the place of the new value in `values`.
        values: Each value that occurs, with its place.
    """

    def __init__(self, initial: _Value) -> None:
        self.steps = array("q", [0])
        self.indices = array("q", [0])
        self.values = {initial: 0}

    def add(self, step: int, value: _Value) -> None:
        self.steps.append(step)
        self.indices.append(self.values.setdefault(value, len(self.values)))

    def indices_at(self, steps: Integers) -> Integers:
        """Return the place in `values` of the value that holds in each of these steps."""
        return np.asarray(self.indices)[np.searchsorted(self.steps, steps, "right") - 1]

    def is_among(self, values: Collection[_Value], steps: range) -> Bools:
        """Return, for each step, whether one of these values holds."""
        is_wanted = np.array([value in values for value in self.values])
        return is_wanted[self.indices_at(np.arange(steps.start, steps.stop))]


class Spell(NamedTuple):
    """Describes an unbroken run of steps in which a track had no fix, or was outside its accuracy.

    Attributes:
        start: Its first step.
        stop: The step after its last.
        cause: The cause of most of its steps. None if the run did not record causes.
        share: The share of its steps that had that cause.
        step: A step that shows it well: the middle one of those that had that cause.
    """

    start: int
    stop: int
    cause: str | None
    share: float
    step: int


class TrackHistory:
    """What happened to one track, step by step.

    A *gap* is a spell without a fix, and a *lapse* is a spell outside the track's accuracy.

    Attributes:
        spec: The track, as the ground truth has it.
        result: Its figures in the summary.
        life: Its active steps, of those that were run.
        fixes: A flat list of step, emitter, step, emitter, ... with a pair for each fix.
        causes: What any step without a fix counts under. None if that was not recorded.
        outside: Why it is outside its accuracy, or None while it is within.
        nodes: The nodes that hear its fixes, counted from 1. Empty if they were not recorded.
    """

    def __init__(self, spec: TrackSpec, result: TrackResult, first_step: int) -> None:
        self.spec = spec
        self.result = result
        self.life = range(first_step, first_step + result.active_steps)
        self.fixes = array("i")
        self.causes: Changes[str | None] = Changes("silent" if result.unfixed_steps else None)
        self.outside: Changes[str | None] = Changes(None)
        self.nodes: Changes[tuple[int, ...]] = Changes(())

    @property
    def fix_steps(self) -> Integers:
        return np.asarray(self.fixes, np.int64)[::2]

    @property
    def knows_lapses(self) -> bool:
        """Whether the track has an accuracy, and the run recorded when it was outside that."""
        return len(self.outside.steps) > 1 or self.result.held_share == 1

    def gaps(self, limit: int, within: range | None = None) -> list[Spell]:
        """Return the longest gaps, longest first. See `_longest_spells` for `within`."""
        edges = np.concatenate(([self.life.start - 1], self.fix_steps, [self.life.stop]))
        return _longest_spells(edges[:-1] + 1, edges[1:], self.causes, limit, within or self.life)

    def lapses(self, limit: int, within: range | None = None) -> list[Spell]:
        """Return the longest lapses, longest first. See `_longest_spells` for `within`."""
        is_outside = ~self.outside.is_among([None], self.life)
        edges = self.life.start + np.flatnonzero(np.diff(is_outside, prepend=False, append=False))
        return _longest_spells(edges[::2], edges[1::2], self.outside, limit, within or self.life)


def _longest_spells(
    starts: Integers, stops: Integers, causes: Changes[str | None], limit: int, within: range
) -> list[Spell]:
    """Describe the spells that have most steps `within`. Only those steps decide on the cause."""
    firsts = np.maximum(starts, within.start)
    lengths = np.minimum(stops, within.stop) - firsts
    spells = []
    for i in np.argsort(-lengths, kind="stable")[:limit]:
        if lengths[i] > 0:
            steps = firsts[i] + np.arange(lengths[i])
            indices = causes.indices_at(steps)
            commonest = int(np.bincount(indices).argmax())
            typical = steps[indices == commonest].tolist()
            cause = list(causes.values)[commonest]
            share = len(typical) / len(steps)
            middle = typical[len(typical) // 2]
            spells.append(Spell(int(starts[i]), int(stops[i]), cause, share, middle))
    return spells


class Timeline:
    """The content of `timeline.jsonl`, as series over the whole run.

    Attributes:
        tracks: The history of each track that was ever active, by its id.
        theta: Rows of the time, and Θ so far from tracks and from surveys.
        construction_s: The construction time of each plan.
        failures: The number and the kind of failure of each lost plan.
        stand_ins: The numbers of the plans that were stand-ins.
    """

    def __init__(self, run: StoredRun) -> None:
        truth = run.truth
        specs = {spec.id: spec for spec in truth.tracks}
        self.tracks = {
            track.id: TrackHistory(
                specs[track.id], track, truth.active_steps(specs[track.id]).start
            )
            for track in run.result.tracks
            if track.active_steps
        }
        self.theta: list[list[float]] = []
        self.construction_s: list[float | None] = []
        self.failures: list[tuple[int, str]] = []
        self.stand_ins: list[int] = []

        steps_per_plan = truth.system.steps_per_plan
        for plan, line in enumerate(run.lines(run_folder.TIMELINE)):
            if plan >= run.result.plans:  # A killed run may have a line that its summary lacks.
                break
            self._add_to_tracks(plan * steps_per_plan, line)
            theta_so_far = line["standing"]
            if theta_so_far:
                end_s = steps_to_seconds(truth.system, (plan + 1) * steps_per_plan)
                from_tracks = round(theta_so_far["theta_tracks"], 6)
                from_surveys = round(theta_so_far["theta_surveys"], 6)
                self.theta.append([end_s, from_tracks, from_surveys])
            seconds = line["construction_seconds"]
            self.construction_s.append(seconds and round(seconds, 5))
            if line["failure"]:
                self.failures.append((plan, line["failure"]))
            if line.get("stand_in"):
                self.stand_ins.append(plan)

    def _add_to_tracks(self, first_step: int, line: dict[str, Any]) -> None:
        """Add one plan's line. Earlier releases wrote only some of its keys."""
        for track_id, fixes in line["fixes"].items():
            append = self.tracks[track_id].fixes.append
            for step, emitter in fixes:
                append(first_step + step)
                append(emitter)
        for track_id, changes in line.get("causes", {}).items():
            for step, cause in changes:
                self.tracks[track_id].causes.add(first_step + step, cause)
        for track_id, changes in line.get("outside", {}).items():
            for step, cause in changes:
                self.tracks[track_id].outside.add(first_step + step, cause)
        for track_id, changes in line.get("fix_nodes", {}).items():
            for step, nodes in changes:
                self.tracks[track_id].nodes.add(first_step + step, tuple(nodes))
