"""`twin.run` and `twin.replay`, which simulate one run, and the functions that support them."""

import json
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from twin.api.reports import require_report_folder, write_report
from twin.api.scenarios import Source, StrPath, with_arguments
from twin.errors import InputError, quote
from twin.hosting import launch, registry, wire
from twin.invocation import recorded
from twin.model.request import Request
from twin.model.units import parse_count
from twin.portable import cores
from twin.report.folders.folder_size import size_warning
from twin.report.folders.position_files import Storage
from twin.report.folders.run_folder import PLANS, RunFolder
from twin.report.folders.stored_run import (
    lost_plans_beside,
    refuse_other_ground_than_beside,
    stored_outcomes,
)
from twin.scenario.plans_file import checked_plans
from twin.scenario.schema import Scenario, origin_of, override
from twin.study import runner
from twin.study.files import damage_reported, read_versioned
from twin.study.garbage import rare_collections
from twin.study.labels import MaybeLabelled
from twin.study.observer import Observer
from twin.study.trial import Trial, prepare_trial
from twin.truth.task_warnings import find_warnings
from twin.world.result import Result

# Each scheduler is described by a process of its own. More at once is quicker, but takes memory.
_MAX_PARALLEL_DESCRIPTIONS = 4
_MAX_THIN = 10**9  # Multiples of it must fit in NumPy's integers.


@recorded
def run(
    scenario: Source,
    *,
    scheduler: MaybeLabelled | None = None,
    options: Mapping[str, Any] | None = None,
    seed: int | None = None,
    plans: int | None = None,
    deadline: float | str | None = None,
    in_process: bool = False,
    fail_fast: bool = False,
    realtime: bool = False,
    bound: bool = False,
    out: StrPath | None = None,
    force: bool = False,
    thin: int | str = 1,
    compress: bool = False,
    report: bool = False,
    progress: bool = False,
    watch: bool = False,
) -> Result:
    """Simulate a scenario with one scheduler, and measure how well it meets the tasks' goals.

    This is `twin run`. The scheduler is asked for one plan after another, and the simulated
    receivers carry them out. The main figure of the result is Θ, the weighted sum of the amounts by
    which the tasks fell short of their goals. A lower Θ is better, and 0 means that all were met.

    A scheduler that is given by name runs in a process of its own, under the deadline. If it is
    late, crashes or sends an illegal plan, that plan is lost and counted in the result, the
    scheduler is restarted, and the run goes on. A class or an object runs in this process instead,
    where a debugger can see it. No deadline is then enforced, and its exceptions propagate.

    Args:
        scenario: A `Scenario`, or the path of a scenario file. `twin.init` writes some examples.
        scheduler: The scheduler to run. The default is the one that the scenario names, or else
            `"resourcetune"`. Give an installed name such as `"shortfall"` (`twin.list_schedulers`
            lists them), `"file.py:Class"`, `"package.module:Class"`, or `"exec:COMMAND"` for a
            program in any language. Or give a class or an object with a `plan` method, as
            described under `twin.Scheduler`. It may have a label, as for `twin.compare`, and the
            result then names it `LABEL=NAME`.
        options: Keyword arguments for the scheduler's constructor, such as `{"floor": 0.2}`. They
            override the scenario's options, which apply only to the scheduler that it names.
        seed: The seed of everything random. The default is the scenario's, or else 1.
        plans: The length of the run, in plans. The default is the scenario's, or else 100.
        deadline: The wall-clock time allowed for each plan, in seconds or as text such as
            `"500 ms"`. The default is the scenario's, or else the duration of one plan.
        in_process: Whether to run a Python scheduler in this process although it is given by name.
            The default is False.
        fail_fast: Whether to stop at the first lost plan, and return the result so far. The default
            is False.
        realtime: Whether to pace the simulation by the wall clock. The default is False, which runs
            it as fast as possible.
        bound: Whether also to compute the lower bound on Θ, as the result's `bound`. The default is
            False.
        out: A new or empty folder in which to store the run: `summary.json`, `tasks.csv`,
            `plans.jsonl`, the scenario and more. By default nothing is written.
        force: Whether `out` may be a folder that is not empty. An earlier run's files are then
            replaced, and others are left alone. The default is False.
        thin: With N, the position files in `out` hold only every N-th step. The summary still
            counts every step. The default is 1.
        compress: Whether to gzip the CSV files of positions in `out`, whose names then end in
            `.csv.gz`. The default is False.
        report: Whether also to write `report.html` in `out`. The default is False.
        progress: Whether to show warnings about the scenario on standard error, with a progress bar
            unless the scheduler runs in this process. The default is False.
        watch: Whether to show a live view of the run on standard error, in place of the progress
            bar: the receivers, the spectrum, Θ so far, the planning time and the latest events.
            Without a terminal it prints plain lines. It changes no result. The default is False.

    Returns:
        A `Result`. Its `theta` is Θ, `tracks` and `surveys` say how each task fared, and
        `deadline_misses` and `scheduler_errors` count the lost plans. `to_dict()` gives the whole
        summary.

    Raises:
        InputError: The scenario or an argument is invalid, the scheduler cannot be started, or a
            scheduler in this process returned an illegal plan.
        KeyboardInterrupt: Ctrl-C was pressed. If the run had begun, it stops after a whole plan,
            and the exception's `result` covers the plans so far.

    Examples:
        >>> twin.init("scenarios")
        >>> result = twin.run("scenarios/quiet.yaml", scheduler="shortfall", plans=10)
        >>> result.plans, result.deadline_misses
        (10, 0)
        >>> shortfalls = {track.id: track.theta for track in result.tracks}
    """
    require_report_folder(report, out)
    storage = _parse_storage(thin, compress, out)
    loaded = with_arguments(scenario, seed, plans, deadline)
    trial = prepare_trial(loaded, scheduler, options, in_process)
    observers = _make_observers(
        loaded, out, force, storage, progress and trial.local is None and not watch
    )
    if watch:
        from twin.report.terminal.watch.display import RunWatch

        observers.insert(0, RunWatch(trial, realtime))
    if progress:
        from twin.report.terminal.console import warn_of_all

        warn_of_all(find_warnings(trial.truth))
    _warn_of_size(trial, out, storage)
    lower_bound = None
    if bound:
        from twin.api.bounds import compute_bound

        lower_bound = compute_bound(trial.truth, progress)
    result = runner.run(
        trial,
        observers,
        realtime=realtime,
        fail_fast=fail_fast,
        bound=lower_bound,
        has_spare_core=cores() > 1,
    )
    if report and out:
        write_report(out)
    return result


@recorded
@rare_collections()
def replay(
    scenario: Source,
    plans: StrPath,
    *,
    seed: int | None = None,
    out: StrPath | None = None,
    force: bool = False,
    thin: int | str = 1,
    compress: bool = False,
    report: bool = False,
    progress: bool = False,
) -> Result:
    """Simulate a scenario with plans from a file in place of a scheduler, as `twin replay` does.

    The run lasts for as many plans as the file holds. Replaying a stored run with the same scenario
    and seed gives the same Θ. Plans that the run lost count as lost again, if the file is still in
    its run folder.

    Args:
        scenario: A `Scenario`, or the path of a scenario file.
        plans: The path of a run folder, or of a file such as its `plans.jsonl`. Each line is a JSON
            object whose `steps` are one plan, with frequencies in Hz.
        seed: The seed of everything random. The default is the scenario's.
        out: A new or empty folder in which to store the run. By default nothing is written.
        force: Whether `out` may be a folder that is not empty. The default is False.
        thin: With N, the position files in `out` hold only every N-th step. The default is 1.
        compress: Whether to gzip the CSV files of positions in `out`. The default is False.
        report: Whether also to write `report.html` in `out`. The default is False.
        progress: Whether to show a progress bar on standard error. The default is False.

    Returns:
        A `Result`, as from `twin.run`.

    Raises:
        InputError: The scenario or an argument is invalid, or the file holds an illegal plan. Every
            plan is checked before the first is executed.

    Examples:
        >>> first = twin.run("scenarios/quiet.yaml", scheduler="greedy", plans=5, out="out/first")
        >>> twin.replay("scenarios/quiet.yaml", "out/first/plans.jsonl").theta == first.theta
        True
    """
    require_report_folder(report, out)
    storage = _parse_storage(thin, compress, out)
    loaded = with_arguments(scenario, seed)
    path = Path(plans, PLANS) if Path(plans).is_dir() else Path(plans)
    refuse_other_ground_than_beside(path, loaded)
    observers = _make_observers(loaded, out, force, storage, progress, path)
    system = loaded.system.build()
    plan_count, legal_plans = checked_plans(path, system)
    lost = lost_plans_beside(path)
    if plan_count != loaded.plans:
        loaded = override(loaded, {"plans": (plan_count, str(path))})
    trial = Trial(loaded, "replay")
    _warn_of_size(trial, out, storage)
    outcomes = stored_outcomes(legal_plans, lost, system)
    result = runner.replay(trial, outcomes, observers, has_lost_plans=bool(lost))
    if report and out:
        write_report(out)
    return result


def load_request(path: StrPath) -> Request:
    """Read a stored request, so that a scheduler's failure can be reproduced.

    A run folder keeps the request of each failure that its summary lists. Pass it to your
    scheduler's `plan` method to meet the same input again.

    Args:
        path: The path of a request in JSON, such as a run folder's `failures/plan-7.json`.

    Returns:
        The request, as the scheduler received it.

    Raises:
        InputError: The file cannot be read, or does not hold a request.
    """
    remedy = "Give a file from the failures folder of a run."
    document = read_versioned(Path(path), wire.VERSION, remedy)
    with damage_reported(Path(path), remedy):
        return wire.RequestDecoder()(json.dumps(document).encode())


def list_schedulers() -> list[dict[str, Any]]:
    """Describe the installed schedulers, both shipped and plug-in, as `twin schedulers` does.

    Returns:
        A dict for each scheduler, with its `name`, a `summary` of what it does, and its `options`,
        which map each option's name to its `default` and `help`. A scheduler that cannot be loaded
        has only its `name` and an `error` message.
    """
    with ThreadPoolExecutor(_MAX_PARALLEL_DESCRIPTIONS) as pool:
        return list(pool.map(_describe_scheduler, registry.installed()))


def _describe_scheduler(name: str) -> dict[str, Any]:
    try:
        description = launch.describe(name)
    except InputError as error:
        return {"name": name, "error": str(error)}
    return {"name": name, "summary": description.summary, "options": description.options}


def _parse_storage(thin: object, compress: bool, out: StrPath | None) -> Storage:
    """Return the arguments `thin` and `compress`, or raise `InputError` if they cannot apply."""
    try:
        storage = Storage(parse_count(thin), compress)
    except ValueError:
        storage = None
    if storage is None or not 1 <= storage.thin <= _MAX_THIN:
        raise InputError(
            f"--thin {quote(thin)}: is not a whole number from 1 to {_MAX_THIN:,}. "
            "Give 10, for example, to keep every tenth step."
        )
    if out is None and storage != Storage():
        flag = "--compress" if compress else "--thin"
        raise InputError(f"{flag}: applies to the files of a run folder. Add --out DIR.")
    return storage


def _warn_of_size(trial: Trial, out: StrPath | None, storage: Storage) -> None:
    if out is not None and (warning := size_warning(trial.truth, storage)):
        warnings.warn(f"{out}: {warning}", stacklevel=4)


def _make_observers(
    scenario: Scenario,
    out: StrPath | None,
    force: bool,
    storage: Storage,
    progress: bool,
    *inputs: Path,
) -> list[Observer]:
    """Return the progress bar and the run folder, if wanted. The folder never replaces `inputs`."""
    observers: list[Observer] = []
    if progress:
        from twin.report.terminal.progress import RunProgress

        observers.append(RunProgress())
    if out is not None:
        all_inputs = [Path(origin_of(scenario).file), *inputs]
        observers.append(RunFolder(Path(out), force, all_inputs, storage))
    return observers
