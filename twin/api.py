"""The commands, as functions."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from twin.errors import InputError
from twin.model.outcome import Outcome
from twin.report.run_folder import RunFolder
from twin.scenario import loader
from twin.scenario.changes import placed
from twin.scenario.origin import Origin
from twin.scenario.plans_file import count_plans, read_plans
from twin.scenario.schema import Scenario, override, parse
from twin.scenario.script import spell_out
from twin.scenario.warnings import find_warnings
from twin.study import runner
from twin.study.trial import Trial, prepare
from twin.world.result import Result

StrPath = str | PathLike[str]


def load(path: StrPath, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Reads and checks a scenario file, with keys set as by `Scenario.replace`.

    Raises InputError naming the line and key of every fault.
    """
    return loader.load(Path(path), placed(changes or {}))


def run(
    scenario: Scenario | StrPath,
    *,
    scheduler: str | None = None,
    options: Mapping[str, Any] | None = None,
    seed: int | None = None,
    plans: int | None = None,
    deadline: float | str | None = None,
    out: StrPath | None = None,
    force: bool = False,
) -> Result:
    """Simulates, as `twin run` does. Arguments left out are taken from the scenario."""
    changes = {"seed": seed, "plans": plans, "scheduler.deadline": deadline}
    trial = prepare(with_changes(scenario, changes), scheduler, options)
    return runner.run(trial, _folder(out, force, scenario))


def replay(
    scenario: Scenario | StrPath,
    plans: StrPath,
    *,
    seed: int | None = None,
    out: StrPath | None = None,
    force: bool = False,
) -> Result:
    """Scores the plans in a `plans.jsonl` file, as `twin replay` does."""
    folder = _folder(out, force, scenario, plans)
    scenario, path = with_changes(scenario, {"seed": seed}), Path(plans)
    system = scenario.system.build()
    trial = Trial(override(scenario, {"plans": (count_plans(path, system), str(path))}), "replay")
    return runner.replay(trial, (Outcome(plan) for _, plan in read_plans(path, system)), folder)


def validate(scenario: Scenario | StrPath, changes: Mapping[str, Any] | None = None) -> list[str]:
    """Returns warnings, or raises InputError with all that would keep the scenario from running."""
    changes = changes or {}
    try:
        loaded = (
            scenario.replace(changes) if isinstance(scenario, Scenario) else load(scenario, changes)
        )
        trial = prepare(loaded)
        warnings = list(find_warnings(trial.script))
    except InputError as error:
        others = [] if isinstance(scenario, Scenario) else _scheduler_errors(scenario, changes)
        raise InputError("\n".join([str(error), *others])) from None
    with trial.start():  # Only the scheduler knows its options.
        return warnings


def _scheduler_errors(path: StrPath, changes: Mapping[str, Any]) -> list[str]:
    try:
        alone = loader.load_scheduler_alone(Path(path), placed(changes))
    except InputError:
        return []  # That has been said.
    try:
        with prepare(alone).start():
            return []
    except InputError as error:
        return [str(error)]


def generate(
    *,
    utilization: float = 2.0,
    track_share: float = 0.5,
    seed: int = 1,
    tracks: int = 50,
    surveys: int = 10,
) -> Scenario:
    """One of the paper's random instances, with its tasks spelled out."""
    spec = {"utilization": utilization, "track_share": track_share}
    data = {
        "name": "paper",
        "seed": seed,
        "generate": spec | {"tracks": tracks, "surveys": surveys},
    }
    return spell_out(parse(data, Origin("generate()")))


def bound(
    scenario: Scenario | StrPath, *, seed: int | None = None, plans: int | None = None
) -> float:
    """A Θ that no scheduler can beat on this scenario."""
    from twin.study.bound import lower_bound

    return lower_bound(with_changes(scenario, {"seed": seed, "plans": plans}))


def with_changes(scenario: Scenario | StrPath, changes: Mapping[str, Any]) -> Scenario:
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    return scenario.replace({key: value for key, value in changes.items() if value is not None})


def _folder(out: StrPath | None, force: bool, *inputs: Scenario | StrPath) -> list[RunFolder]:
    paths = [Path(path) for path in inputs if not isinstance(path, Scenario)]
    return [] if out is None else [RunFolder(Path(out), force, paths)]
