"""`twin.compare`: a paired comparison of schedulers, over scenarios, seeds and sweeps."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from twin.api.reports import require_report_folder, write_report
from twin.api.scenarios import Source, StrPath, each_source, with_arguments
from twin.errors import InputError, Interrupted
from twin.hosting.spawning import reusing_imports
from twin.invocation import recorded
from twin.report.folders.comparison_folder import set_aside_other_tables, write_comparison
from twin.study.compare.comparison import Comparison
from twin.study.compare.jobs import plan_jobs, scenario_warnings
from twin.study.compare.layouts import SITES
from twin.study.compare.store import Store
from twin.study.compare.study import Study
from twin.study.labels import MaybeLabelled
from twin.study.metrics import Metric


@recorded
def compare(
    scenarios: Source | Iterable[Source],
    schedulers: MaybeLabelled | Sequence[MaybeLabelled],
    seeds: int = 10,
    *,
    seed: int | None = None,
    options: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    plans: int | None = None,
    deadline: float | str | None = None,
    metric: str = "theta",
    bound: bool = False,
    jobs: int | None = None,
    cluster: str | None = None,
    out: StrPath | None = None,
    report: bool = False,
    progress: bool = False,
) -> Comparison:
    """Run every scheduler on every scenario and seed, and compare their results.

    This is `twin compare`. For each seed, all schedulers meet the identical ground truth, so the
    differences between them are paired.

    Args:
        scenarios: A `Scenario`, the path of a scenario file or of a folder of them, or a list of
            these.
        schedulers: A name, class or object, as for `twin.run`, or a list of these. A class or an
            object runs in this process, with no deadline, and an object is copied for each run.
            To show a scheduler under a label, write `"ours=mine.py:Mine"`, or give a mapping such
            as `{"ours": Mine, "baseline": "greedy"}`. Stored runs are reused under any label.
        seeds: How many seeds to run. The default is 10.
        seed: The first seed, from which the others count up. The default is each scenario's.
        options: One value for each of some scheduler options. The key `"floor"` sets that option
            for every scheduler that has it, and `"shortfall.floor"` for the one with that name or
            label.
        sweep: A list of values for each of some keys. Every combination is run. A key is an option,
            as in `options`, or a dotted scenario key, as in `{"system.nodes": [3, 4]}`. A sweep
            over `system` keeps the goals and the traffic that the scenario's own system draws. Each
            value of `"system.sites"` is a whole layout, which also sets the number of nodes: a list
            of sites, or the path of a file that has them. Give a mapping to label the layouts, as
            in `{"system.sites": {"star": [...], "line": [...]}}`. Each key becomes a column of
            the result's tables.
        plans: The length of each run, in plans. The default is each scenario's.
        deadline: The wall-clock time allowed for each plan, in seconds or as text such as
            `"500 ms"`. The default is each scenario's.
        metric: The figure of the summary by which to judge, as a dotted key such as
            `"position.ospa_m"`. The prefix `max:` or `min:` overrules whether higher or lower is
            taken to be better. The default is `"theta"`.
        bound: Whether also to compute the lower bound on Θ for each scenario and seed. The default
            is False.
        jobs: How many runs go on at once. The default is one for each core. Use 1 for careful
            timing.
        cluster: The address of a Dask scheduler on which to run, such as `"tcp://127.0.0.1:8786"`.
            It needs the `cluster` extra, and excludes `jobs`. By default runs are local.
        out: A folder in which to store the tables and every run. A later call with the same folder
            reuses the finished runs of schedulers given by name, so a comparison can be resumed or
            extended. By default nothing is written.
        report: Whether also to write `report.html` in `out`. The default is False.
        progress: Whether to show warnings about the scenarios, and a progress bar, on standard
            error. The default is False.

    Returns:
        A `Comparison`. Its `runs` has a row for each run, `summary` the means over the seeds, and
        `pairs` the paired differences with their 95% confidence intervals. Each can be given to
        `pandas.DataFrame`. A run that could not be done is listed in `failed`, and raises nothing.

    Raises:
        InputError: A scenario, scheduler or argument is invalid, or another comparison is using
            `out`.
        KeyboardInterrupt: Ctrl-C was pressed. If the runs had begun, the exception's `result` is
            the comparison of those that had finished.

    Examples:
        >>> study = twin.compare("scenarios/paper.yaml", ["greedy", "sweep"], seeds=2, plans=5)
        >>> len(study.runs)
        4
    """
    require_report_folder(report, out)
    parsed_metric = Metric.parse(metric)
    require_jobs_or_cluster(jobs, cluster)
    require_count("seeds", seeds)
    store = None if out is None else Store(Path(out))
    loaded = [with_arguments(source, seed, plans, deadline) for source in each_source(scenarios)]
    contenders = as_list(schedulers)
    if not (loaded and contenders):
        raise InputError("there is nothing to compare. Give a scenario and a scheduler.")
    with reusing_imports():
        sweeps = _merge_sweeps(options, sweep)
        planned = plan_jobs(loaded, contenders, seeds, sweeps, bound, fixed=set(options or ()))
        if progress:
            from twin.report.terminal.console import warn_of_all

            warn_of_all(scenario_warnings(planned))
        with store.alone() if store else nullcontext():
            study = Study(planned, store, parsed_metric)
            comparison = run_study(study, jobs, cluster, out, progress)
    if report and out is not None:
        write_report(out)
    return comparison


def require_jobs_or_cluster(jobs: int | None, cluster: str | None) -> None:
    """Raise `InputError` if both are given, or if `jobs` is no count."""
    if cluster and jobs:
        raise InputError("--jobs: a cluster's workers set the number of jobs. Leave it out.")
    if jobs is not None:
        require_count("jobs", jobs)


def require_count(name: str, number: int) -> None:
    is_integer = hasattr(number, "__index__")  # True of NumPy's integers too.
    if not is_integer or number < 1:
        raise InputError(f"{name}: found {number!r}. Give how many, 1 or more.")


def as_list(schedulers: MaybeLabelled | Sequence[MaybeLabelled]) -> list[MaybeLabelled]:
    if isinstance(schedulers, Mapping):
        return [{label: scheduler} for label, scheduler in schedulers.items()]
    if isinstance(schedulers, str) or not isinstance(schedulers, Iterable):
        return [schedulers]
    return list(schedulers)


def _merge_sweeps(
    options: Mapping[str, Any] | None, sweep: Mapping[str, Iterable[Any]] | None
) -> dict[str, list[Any]]:
    """Return the values to run for each key. An option is a sweep over one value."""
    sweeps = {key: [value] for key, value in (options or {}).items()}
    for key, given in (sweep or {}).items():
        if key in sweeps:
            raise InputError(f"--sweep {key}: is also given by --option. Keep one.")
        if key == SITES and isinstance(given, Mapping):
            given = [{label: layout} for label, layout in given.items()]
        is_list = isinstance(given, Iterable) and not isinstance(given, str)
        values = [_without_numpy(value) for value in given] if is_list else []
        if not values:
            raise InputError(f"--sweep {key}: has no list of values. Give one, like [1, 2].")
        sweeps[key] = values
    return sweeps


def _without_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def run_study(
    study: Study, jobs: int | None, cluster: str | None, out: StrPath | None, progress: bool
) -> Comparison:
    """Do the remaining runs. The tables in `out` are written before, and after even Ctrl-C."""

    def summarize_and_save() -> Comparison:
        comparison = study.comparison()
        if out is not None:
            write_comparison(Path(out), comparison)
        return comparison

    if out is not None:
        set_aside_other_tables(Path(out), study.keys)
        summarize_and_save()
    try:
        with _progress_bar(study, out, progress) as on_run_done:
            study.run(jobs, cluster, on_run_done)
    except KeyboardInterrupt:
        raise Interrupted(summarize_and_save()) from None
    return summarize_and_save()


@contextmanager
def _progress_bar(study: Study, out: StrPath | None, shown: bool) -> Iterator[Callable[[], None]]:
    """Yield the function to call after each run."""
    if not shown:
        yield lambda: None
        return
    from twin.report.terminal.console import note
    from twin.report.terminal.progress import progress_bar

    already_done = study.size - len(study.remaining)
    if already_done:
        note(f"Resuming: {already_done} of {study.size} runs are already in {out}.")
    with progress_bar("runs", study.size, already_done) as advance:
        yield lambda: advance("")
