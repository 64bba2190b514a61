"""Schedulers against each other."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, cast

from twin.api.reports import need_folder, write_report
from twin.api.scenarios import Source, StrPath, each_source, with_arguments
from twin.errors import InputError, Interrupted
from twin.hosting.spawning import reusing_imports
from twin.report.comparison_folder import set_aside_other_tables, write_comparison
from twin.study.compare.jobs import plan_jobs
from twin.study.compare.statistics import Comparison
from twin.study.compare.store import Store
from twin.study.compare.study import Study
from twin.study.metrics import Metric
from twin.study.trial import Contender


def compare(
    scenarios: Source | Iterable[Source],
    schedulers: Contender | Sequence[Contender],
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
    """Runs every scheduler on every scenario and seed, as `twin compare` does.

    A scheduler that is a class or an object runs in this process, with no deadline. An object is
    copied for each run.
    """
    need_folder(report, out)
    judged = Metric.parse(metric)
    if cluster and jobs:
        raise InputError("--jobs: a cluster's workers set the number of jobs. Leave it out.")
    for name, number in (("seeds", seeds), ("jobs", 1 if jobs is None else jobs)):
        if not hasattr(number, "__index__") or number < 1:
            raise InputError(f"{name}: found {number!r}. Give how many, 1 or more.")
    store = None if out is None else Store(Path(out))
    loaded = [with_arguments(source, seed, plans, deadline) for source in each_source(scenarios)]
    is_one = isinstance(schedulers, str) or not isinstance(schedulers, Iterable)
    contenders = cast(list[Contender], [schedulers] if is_one else list(cast(Any, schedulers)))
    if not (loaded and contenders):
        raise InputError("there is nothing to compare. Give a scenario and a scheduler.")
    with reusing_imports():
        planned = plan_jobs(loaded, contenders, seeds, _sweeps(options, sweep), bound)
        with store.alone() if store else nullcontext():
            comparison = _finish(Study(planned, store, judged), jobs, cluster, out, progress)
    if report and out is not None:
        write_report(out)
    return comparison


def _finish(
    study: Study, jobs: int | None, cluster: str | None, out: StrPath | None, progress: bool
) -> Comparison:
    def so_far() -> Comparison:
        comparison = study.comparison()
        if out is not None:
            write_comparison(Path(out), comparison)
        return comparison

    if out is not None:
        set_aside_other_tables(Path(out), study.keys)
        so_far()
    try:
        with _progress(study, out, progress) as on_done:
            study.run(jobs, cluster, on_done)
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return so_far()


def _sweeps(
    options: Mapping[str, Any] | None, sweep: Mapping[str, Iterable[Any]] | None
) -> dict[str, list[Any]]:
    """An option is a sweep over one value."""
    values = {key: [value] for key, value in (options or {}).items()}
    for key, listed in (sweep or {}).items():
        if key in values:
            raise InputError(f"--sweep {key}: is also given by --option. Keep one.")
        is_many = isinstance(listed, Iterable) and not isinstance(listed, str)
        values[key] = [v.tolist() if hasattr(v, "tolist") else v for v in listed] if is_many else []
        if not values[key]:
            raise InputError(f"--sweep {key}: has no list of values. Give one, like [1, 2].")
    return values


@contextmanager
def _progress(study: Study, out: StrPath | None, shown: bool) -> Iterator[Callable[[], None]]:
    if not shown:
        yield lambda: None
        return
    from twin.report.terminal.console import note
    from twin.report.terminal.progress import bar

    if done := study.size - len(study.remaining):
        note(f"Resuming: {done} of {study.size} runs are already in {out}.")
    with bar("runs", study.size, done) as advance:
        yield lambda: advance("")
