"""Checks a run's folder: replays its plans into a temporary folder, and compares every file.

A run that was killed has a summary of its last checkpoint, while its other files go further, and
each may end at another place. So the summary is compared with a replay up to that checkpoint, and
the other files with a replay of all the stored plans.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

from pydantic import TypeAdapter

from twin.errors import InputError
from twin.hosting.replies import plan_from_reply
from twin.model.numbers import count
from twin.model.outcome import Failure, FailureKind, Outcome
from twin.model.plan import IllegalPlan, idle_plan
from twin.model.system import steps_to_seconds
from twin.report.folders import position_files
from twin.report.folders.run_folder import (
    EVENTS,
    PLAN_DIGEST,
    PLANS,
    SCENARIO,
    SUMMARY,
    TASKS,
    TIMELINE,
    RunFolder,
)
from twin.report.folders.stored_run import REMEDY
from twin.report.verification.differences import Comparer, damaged, read_json
from twin.report.verification.findings import Difference, Findings
from twin.report.verification.releases import allowing_for_machine, comparer_for
from twin.report.verification.rerun import rerun
from twin.report.verification.schedulers import choose_schedulers
from twin.scenario.loader import load
from twin.study import provenance, runner
from twin.study.files import damage_reported, read_versioned
from twin.study.labels import MaybeLabelled
from twin.study.observer import Observer
from twin.study.trial import Trial
from twin.truth.ground_truth import GroundTruth
from twin.world.result import VERSION, Result

UNSOLVED_BOUND = "That a stored bound is right. --bound solves it again."
_CLAIMS = "the scheduler's name or options, the bound, `deadline_enforced` or the provenance"
_BOUND_TOLERANCE = 1e-4  # as a share of the demand. The solvers stop at about this accuracy.


def verify_run(
    folder: Path,
    schedulers: Sequence[MaybeLabelled] | None,
    solves_bound: bool,
    observers: Sequence[Observer] = (),
) -> Findings:
    """Check a run's folder.

    Args:
        folder: The folder, which is only read.
        schedulers: Those that the user gave for a rerun, or None if there is to be no rerun.
        solves_bound: Whether to solve a stored bound again.
        observers: They follow the replay.

    Raises:
        InputError: The summary or the scenario cannot be read, or the scheduler cannot be run.
    """
    run = _RunCheck(folder)
    original = run.original
    scheduler = None
    if schedulers is not None:
        [scheduler] = choose_schedulers([(None, original.scheduler)], schedulers).values()
    try:
        plan_count = sum(1 for _ in run.outcomes())
    except _Unreplayable as error:
        return Findings(differences=[error.args[0]])
    findings = run.findings
    findings.add(scenario_differences(SCENARIO, run.trial.truth, original))
    with damage_reported(folder, REMEDY):  # A time of infinity, say, cannot be written again.
        run.compare_files(plan_count, observers)
    findings.merge(check_bound(SUMMARY, run.trial.truth, original, solves_bound))
    if scheduler:
        findings.merge(rerun(PLANS, run.trial.truth, run.outcomes, original, scheduler))
    return findings


def scenario_differences(file: str, truth: GroundTruth, original: Result) -> Iterator[Difference]:
    """Yield a difference if the stored scenario is not the one whose digest the summary has."""
    if original.provenance:
        stored = original.provenance.get("scenario_digest")
        found = provenance.scenario_digest(truth.scenario)
        if stored != found:
            remark = "The scenario is not the one that the run was made with."
            yield Difference(file, "scenario_digest", stored, found, remark)


def explained(difference: Difference, claims: str = _CLAIMS) -> Difference:
    """Return the difference with a remark on what has changed, if it is one of a digest."""
    if difference.figure == "provenance.checksum":
        return replace(difference, remark=f"An edit has changed {claims}.")
    if difference.figure.endswith(f": {PLAN_DIGEST}") and difference.stored:
        remark = f"The plan is not the one whose digest {TIMELINE} has."
        return replace(difference, file=PLANS, remark=remark)
    return difference


def check_bound(file: str, truth: GroundTruth, original: Result, solves: bool) -> Findings:
    """Solve a run's stored bound again, if asked. Any lower value than that found is valid too."""
    if original.bound is None:
        return Findings()
    if not solves:
        return Findings(unchecked=[UNSOLVED_BOUND])
    from twin.bound import lower_bound

    solved = lower_bound(truth)
    findings = Findings(checked=["That the stored bound is no higher than one solved again."])
    if original.bound > solved.value + _BOUND_TOLERANCE * original.demand:
        remark = " ".join(["The stored bound is not confirmed.", *solved.loosened])
        findings.add([Difference(file, "bound", original.bound, solved.value, remark)])
    return findings


class _Unreplayable(Exception):
    """The plans cannot be replayed. The argument is the `Difference` that says why."""


class _RunCheck:
    """A run's folder that is being checked.

    Attributes:
        original: The stored summary.
        trial: The stored scenario, with the scheduler's name and options from the summary.
        findings: What has been found so far.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        summary = read_versioned(folder / SUMMARY, VERSION, REMEDY)
        with damage_reported(folder / SUMMARY, REMEDY):
            self.original = TypeAdapter(Result).validate_python(summary)
        comparer, notes = comparer_for(summary)
        self._comparer: Comparer = replace(comparer, is_partial=self.original.partial)
        self.trial = Trial(load(folder / SCENARIO), self.original.scheduler, self.original.options)
        self.findings = Findings(unchecked=notes)

    def outcomes(self) -> Iterator[Outcome]:
        """Yield each stored plan's outcome, with its time and its failure from the other files."""
        causes = {
            (event["subject"], event["kind"]): str(event.get("detail"))
            for event in self._rows(EVENTS)
            if event.get("kind") in get_args(FailureKind) and isinstance(event.get("subject"), str)
        }
        timeline = self._rows(TIMELINE)
        idle = previous = idle_plan(self.trial.truth.system)
        for number, row in enumerate(self._rows(PLANS)):
            line = next(timeline, {})  # A kill may have come between the two lines of a plan.
            try:
                plan = plan_from_reply(line | {"steps": row.get("steps")}, self.trial.truth.system)
            except IllegalPlan as error:
                remark = f"The plan is illegal: {error}"
                raise _Unreplayable(Difference(PLANS, f"row {number + 1}", remark=remark)) from None
            seconds = line.get("construction_seconds")
            seconds = seconds if isinstance(seconds, int | float) else None
            subject = f"plan {number}"
            kinds = (kind for kind in get_args(FailureKind) if (subject, kind) in causes)
            if kind := next(kinds, None):
                # A replay idles or repeats as its plans did, whatever its own `on_miss` says.
                is_free = self.original.scheduler == "replay" and plan in (idle, previous)
                substitute = plan if is_free else None
                yield Outcome(Failure(number, kind, causes[subject, kind]), seconds, substitute)
            else:
                yield Outcome(plan, seconds)
            previous = plan

    def compare_files(self, plan_count: int, observers: Sequence[Observer]) -> None:
        """Replay the folder's `plan_count` plans, and compare each file that this writes."""
        in_summary = plan_count
        if self.original.partial:
            in_summary = max(0, min(self.original.plans, plan_count))
        with TemporaryDirectory(prefix="twin-verify-") as temporary:
            remade = Path(temporary)
            self._replay(remade, in_summary, observers)
            stored, replayed = (read_json(folder / SUMMARY) for folder in (self._folder, remade))
            self._comparer, notes = allowing_for_machine(self._comparer, stored, replayed)
            self.findings.unchecked += notes
            self.findings.add(map(explained, self._comparer.documents(SUMMARY, stored, replayed)))
            compare_tasks = partial(
                self._comparer.files, self._folder / TASKS, remade / TASKS, TASKS
            )
            of_tasks = compare_tasks()
            if in_summary < plan_count:
                self._replay(remade, plan_count, ())
                if not compare_tasks():  # The kill came between the two files of a checkpoint.
                    of_tasks = []
            self.findings.add(of_tasks)
            paths = sorted(path for path in remade.rglob("*") if path.is_file())
            names = [path.relative_to(remade).as_posix() for path in paths]
            for name in names:
                if name not in (SUMMARY, TASKS, SCENARIO):
                    self._compare_file(remade, name, plan_count, was_killed=in_summary < plan_count)
        self.findings.counts.update(runs=1, plans=plan_count)
        tops = list(dict.fromkeys(name.partition("/")[0] for name in names))
        compared = [name for name in tops if name not in (SCENARIO, *self._comparer.skipped)]
        self.findings.checked.append(f"Against a replay of the plans: {', '.join(compared)}.")
        if self.original.provenance:
            self.findings.checked.append("Against their digests: the plans and the scenario.")
        if self.original.partial:
            stopped = f"The run is partial: it was stopped after {count(plan_count, 'plan')}."
            self.findings.unchecked.append(stopped)
        self.findings.note_other_files(self._folder, [*tops, *(f"{name}.gz" for name in tops)])

    def _replay(self, remade: Path, plans: int, observers: Sequence[Observer]) -> None:
        kinds = (event.get("kind") for event in self._rows(EVENTS))
        storage = position_files.Storage(position_files.stored_thin(self._folder))
        runner.replay(
            self.trial,
            islice(self.outcomes(), plans),
            [*observers, RunFolder(remade, force=True, storage=storage)],
            self.original,
            has_lost_plans=any(kind in get_args(FailureKind) for kind in kinds),
        )

    def _compare_file(self, remade: Path, name: str, plans: int, was_killed: bool) -> None:
        stored = self._folder / name
        if stored.stem in position_files.COLUMNS and stored.suffix == ".csv":
            stored = position_files.csv_path(self._folder, stored.stem)
        is_partial = self.original.partial
        is_never_written = is_partial and stored.suffix == ".geojson" and not stored.exists()
        if is_never_written or name.partition("/")[0] in self._comparer.skipped:
            return
        system = self.trial.truth.system
        end_s = steps_to_seconds(system, plans * system.steps_per_plan)

        def is_of_unfinished_plan(row: Any) -> bool:
            time_s = row.get("time") if is_partial and name == EVENTS else None
            return isinstance(time_s, int | float) and time_s >= end_s

        # A plan is written first, and its line of the timeline last. If only that line is missing,
        # the run may have been killed while it wrote any file.
        may_end_early = was_killed and sum(1 for _ in self._rows(TIMELINE)) == plans - 1
        shown = stored.relative_to(self._folder).as_posix()
        found = self._comparer.files(
            stored, remade / name, shown, may_end_early, is_of_unfinished_plan
        )
        self.findings.add(map(explained, found))

    def _rows(self, name: str) -> Iterator[dict[str, Any]]:
        """Yield the lines of one of the three files that a replay needs."""
        path = self._folder / name
        if not path.is_file():
            raise _Unreplayable(Difference(name, "", remark="is missing."))
        try:
            for number, row in enumerate(self._comparer.rows(path), 1):
                if not isinstance(row, dict):
                    raise ValueError(f"row {number} is no JSON object")
                yield row
        except (InputError, ValueError, RecursionError) as error:
            raise _Unreplayable(damaged(name, path, error)) from None
