"""The regression check: runs scenarios, and holds each to its limits and to a baseline file."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin import notebook
from twin.errors import InputError
from twin.scenario.schema import Scenario, elevation_files_of, location_of
from twin.scenario.sections import ExpectSpec
from twin.scenario.terrain_files import refuse_other_ground
from twin.study import check_limits, runner
from twin.study.baseline import Entry, read_baseline, world_digest, write_baseline
from twin.study.check_limits import Finding, Tolerance
from twin.study.check_survivors import judge_served
from twin.study.distinct_names import number_duplicates
from twin.study.metrics import Metric
from twin.study.trial import Trial
from twin.world.result import Result

_MAX_TASKS_BLAMED = 5
_NEGLIGIBLE_RISE = 1e-9  # A smaller rise in a task's term of Θ is taken for rounding.


@dataclass(frozen=True)
class Verdict:
    """The outcome of checking one scenario.

    Attributes:
        result: The result of the run.
        findings: One for each limit that the run was held to, and any remarks.
        blame: After a failure, lines that name the tasks whose terms of Θ rose most above the
            baseline or, without a baseline, are greatest. It is empty after a pass.
        name: The scenario's name, with a number added if an earlier scenario has the same one.
        seconds: The wall-clock time that the run took, in seconds.
    """

    result: Result
    findings: tuple[Finding, ...]
    blame: tuple[str, ...]
    name: str
    seconds: float

    @property
    def passed(self) -> bool:
        """Whether every finding passed."""
        return all(finding.passed for finding in self.findings)

    @property
    def complaints(self) -> list[str]:
        """The text of each finding that failed, followed by the lines of `blame`."""
        failed = [finding.text for finding in self.findings if not finding.passed]
        return [*failed, *self.blame]


@dataclass(frozen=True)
class Check:
    """The outcome of `twin.check`. As a condition, it is true if every scenario passed.

    Attributes:
        verdicts: One for each scenario, in the order in which they were given.
        unchecked: The names of scenarios that the baseline has, but that were not given.
    """

    verdicts: tuple[Verdict, ...]
    unchecked: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every scenario passed."""
        return all(verdict.passed for verdict in self.verdicts)

    @property
    def runs(self) -> list[dict[str, Any]]:
        """A table with a row for each scenario, in the form that `pandas.DataFrame` takes.

        The keys are `scenario`, `scheduler`, `passed`, `theta` and `complaints`.
        """
        return [
            {
                "scenario": verdict.result.name,
                "scheduler": verdict.result.scheduler,
                "passed": verdict.passed,
                "theta": verdict.result.theta,
                "complaints": "; ".join(verdict.complaints),
            }
            for verdict in self.verdicts
        ]

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        passed = sum(verdict.passed for verdict in self.verdicts)
        return f"<Check: {passed} of {len(self.verdicts)} scenarios passed>"

    def _repr_html_(self) -> str:
        runs = self.runs
        title = repr(self).strip("<>")
        columns = list(runs[0])
        return notebook.heading(title) + notebook.table(runs, *columns, most=len(runs))


def check(
    trials: Sequence[Trial],
    baseline: Path | None,
    tolerance: Tolerance,
    update: bool = False,
    on_verdict: Callable[[Verdict], None] = lambda verdict: None,
    metrics: Sequence[Metric] = (Metric(),),
) -> Check:
    """Run each trial, and judge it by its scenario's `expect` section and by the baseline.

    Args:
        trials: The runs to do.
        baseline: The baseline file, if any.
        tolerance: How much worse than the baseline a figure may be.
        update: Write the results to the baseline instead of comparing with it. The file is written
            only if every run passes, and keeps its entries for other scenarios.
        on_verdict: Called as soon as each run has been judged.
        metrics: The figures that are held to the baseline.

    Raises:
        InputError: A scenario has nothing to be checked against, or the baseline does not fit it.
            That is found before anything runs.
    """
    scenarios = [trial.scenario for trial in trials]
    entries = _load_entries(baseline, update, metrics)
    if baseline:
        _refuse_duplicate_names(scenarios)
    references = [
        None if update else _find_reference(scenario, baseline, entries, metrics)
        for scenario in scenarios
    ]
    limits_by_trial = [check_limits.scenario_limits(scenario) for scenario in scenarios]
    names = [scenario.name for scenario in scenarios]

    verdicts = []
    for trial, reference, expected, name in zip(
        trials, references, limits_by_trial, number_duplicates(names), strict=True
    ):
        started = time.monotonic()
        result = runner.run(trial)
        limits = list(expected)
        if reference:
            limits += check_limits.baseline_limits(reference, metrics, tolerance)
        findings = (
            *check_limits.judge_figures(result, limits),
            *judge_served(result, expected, metrics, reference),
            *check_limits.judge_reliability(trial.scenario, result, reference),
            *check_limits.remark_on_lost_plans(result, reference),
        )
        passed = all(finding.passed for finding in findings)
        blame = () if passed else _blame_tasks(result, reference)
        entry = Entry.from_result(trial.scenario, result, metrics)
        entries[trial.scenario.name] = entries.get(trial.scenario.name, entry).updated(entry)
        verdict = Verdict(result, findings, blame, name, time.monotonic() - started)
        verdicts.append(verdict)
        on_verdict(verdict)

    unchecked = tuple(name for name in entries if name not in names)
    outcome = Check(tuple(verdicts), unchecked)
    if baseline and update and outcome.passed:
        write_baseline(baseline, entries)
    return outcome


def _load_entries(
    baseline: Path | None, update: bool, metrics: Sequence[Metric]
) -> dict[str, Entry]:
    """Read the baseline if there is one, and refuse flags that make no sense without it."""
    if baseline is None:
        if update:
            raise InputError("--update: has nowhere to write. Add --baseline FILE.")
        if tuple(metrics) != (Metric(),):
            raise InputError(
                "--metric: has nothing to be held to. Add --baseline FILE, with --update the first "
                "time."
            )
        return {}
    if baseline.exists():
        return read_baseline(baseline)
    if not update:
        raise InputError(f"{baseline}: no such baseline. Write it with --update.")
    return {}


def _refuse_duplicate_names(scenarios: Sequence[Scenario]) -> None:
    """Refuse different scenarios with one name, which would share an entry in the baseline."""
    digests_by_name: dict[str, str] = {}
    for scenario in scenarios:
        digest = world_digest(scenario)
        if digests_by_name.setdefault(scenario.name, digest) != digest:
            raise InputError(
                f"{location_of(scenario, 'name')}: another scenario is also called "
                f"'{scenario.name}', and a baseline goes by name. Give one another `name`."
            )


def _find_reference(
    scenario: Scenario, baseline: Path | None, entries: dict[str, Entry], metrics: Sequence[Metric]
) -> Entry | None:
    """Return the scenario's entry in the baseline, or None if only `expect` is to be checked."""
    if baseline is None:
        if scenario.expect == ExpectSpec():
            raise InputError(
                f"{location_of(scenario, 'expect')}: there is nothing to check against. "
                "Add expect: {theta_max: ...}, or give --baseline FILE, with --update the first "
                "time."
            )
        return None
    entry = entries.get(scenario.name)
    if entry is None:
        raise InputError(f"{baseline}: has no entry for '{scenario.name}'. Add it with --update.")
    refuse_other_ground(
        elevation_files_of(scenario),
        entry.terrain_files,
        user=f"{baseline} was written with",
        remedy="accept the new ground with --update",
    )
    if entry.world != world_digest(scenario):
        raise InputError(
            f"{baseline}: '{scenario.name}' has changed since its baseline was written, so the "
            "two cannot be compared. If the change is meant, accept it with --update."
        )
    for metric in metrics:
        if entry.value(metric) is None:
            raise InputError(
                f"{baseline}: has no {metric.name} for '{scenario.name}'. If its runs have one, "
                "add it with --update and the same --metric. That accepts the run, so do it with "
                f"the scheduler as you last accepted it ({entry.scheduler})."
            )
    return entry


def _blame_tasks(result: Result, reference: Entry | None) -> tuple[str, ...]:
    """Name the tasks whose terms of Θ rose most: above the baseline, or without one above 0."""
    before = reference.tasks if reference else {}
    tasks = (*result.tracks, *result.surveys)
    rises = [(task.theta - before.get(task.id, 0), task) for task in tasks]
    rises.sort(key=lambda pair: -pair[0])
    worse = [(rise, task) for rise, task in rises if rise > _NEGLIGIBLE_RISE]
    lines = []
    for rise, task in worse[:_MAX_TASKS_BLAMED]:
        if reference:
            lines.append(f"{task.id} got worse: Θ {task.theta - rise:.4f} → {task.theta:.4f}")
        else:
            lines.append(f"{task.id} falls short: Θ {task.theta:.4f}")
    if len(worse) > _MAX_TASKS_BLAMED:
        lines.append(f"and {len(worse) - _MAX_TASKS_BLAMED} more tasks")
    return tuple(lines)
