"""`twin.bench`: a scheduler's score on the benchmark suite, beside those of the twin's own."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from twin.api.comparing import as_list, require_jobs_or_cluster, run_study
from twin.api.reports import require_report_folder, write_report
from twin.api.scenarios import StrPath
from twin.errors import InputError, Interrupted
from twin.hosting.spawning import reusing_imports
from twin.invocation import recorded
from twin.report.folders.benchmark_folder import write_benchmark
from twin.scenario.schema import digest
from twin.study.bench.clock import UndisturbedStore
from twin.study.bench.jobs import contestants_of, entry_jobs, rival_and_bound_jobs
from twin.study.bench.references import Results, reference_results
from twin.study.bench.result import Benchmark
from twin.study.bench.scoring import ranked, with_leaderboard
from twin.study.bench.suite import LATEST_SUITE, find_suite, quick_subset
from twin.study.compare.study import Study
from twin.study.labels import MaybeLabelled
from twin.study.metrics import Metric


@recorded
def bench(
    schedulers: MaybeLabelled | Sequence[MaybeLabelled] = (),
    *,
    options: Mapping[str, Any] | None = None,
    quick: bool = False,
    secret: str | None = None,
    suite: str | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: StrPath | None = None,
    report: bool = False,
    progress: bool = False,
) -> Benchmark:
    """Run a scheduler on the benchmark suite, and rank it among the twin's own.

    This is `twin bench`. On each instance the scheduler scores (demand − Θ) / (demand − bound),
    which is 0 for doing nothing, and 1 at a lower bound on Θ. Its score on the suite is the
    interquartile mean of those. The results of the twin's schedulers ship with the package, so only
    yours is run.

    Args:
        schedulers: The entry: a name, class or object, with any label, as for `twin.compare`. Or a
            list of several entries. A class or an object runs in this process with no deadline,
            which the leaderboard says, and its first crash or illegal plan raises an exception. By
            default there is no entry, and the twin's own schedulers are ranked alone.
        options: Values for the entries' options, as for `twin.compare`. By default there are none.
        quick: Whether to run only two instances of each family. The default is False.
        secret: Any text, from which other instances of the same families are drawn. Use it for an
            entry that may have been tuned on the public ones. The twin's schedulers are then run
            too, and the bounds solved. The text itself is not stored. By default there is none.
        suite: The name of the suite. The default is the latest, which is `"bench1"`.
        jobs: How many runs go on at once. The default is one for each core.
        cluster: The address of a Dask scheduler on which to run, as for `twin.compare`. By default
            runs are local.
        out: A folder in which to store the result and every run. A later call with the same folder
            reuses the finished runs of schedulers given by name. By default nothing is written.
        report: Whether also to write `report.html` in `out`. The default is False.
        progress: Whether to show a progress bar on standard error. The default is False.

    Returns:
        A `Benchmark`, whose `schedulers` is the leaderboard. A run that could not be done scores 0,
        and raises nothing.

    Raises:
        InputError: A scheduler or an argument is invalid, or another command is using `out`.
        KeyboardInterrupt: Ctrl-C was pressed. If the runs had begun, the exception's `result` is a
            partial `Benchmark`, which has no scores.
    """
    require_report_folder(report, out)
    require_jobs_or_cluster(jobs, cluster)
    if secret is not None and not (isinstance(secret, str) and secret.strip()):
        raise InputError("--secret: has no text. Give a long one, or leave it out.")
    entries = as_list(schedulers)
    if not entries and (options or (out is not None and not secret)):
        flag = "--option" if options else "--out"
        raise InputError(f"{flag}: there is no entry to run. Add --scheduler, or leave it out.")
    store = None if out is None else UndisturbedStore(Path(out))

    chosen_suite = find_suite(suite or LATEST_SUITE)
    instances = chosen_suite.seeded_instances(secret) if secret else chosen_suite.public_instances
    instances = quick_subset(instances) if quick else instances
    blank = Benchmark(
        chosen_suite.name, chosen_suite.hash(instances if secret else ()), bool(quick), bool(secret)
    )
    references: Results = []
    if not secret:
        made_by, references = reference_results(chosen_suite, instances)
        blank = replace(blank, reference_provenance=made_by)
        if not entries:
            return ranked(replace(blank, instances=instances, provenance=made_by), references)
    scenarios = [chosen_suite.scenario(instance) for instance in instances]
    instances = [
        replace(instance, digest=digest(scenario))
        for instance, scenario in zip(instances, scenarios, strict=True)
    ]

    with reusing_imports():
        of_entries = entry_jobs(scenarios, entries, options or {})
        of_rivals = rival_and_bound_jobs(scenarios, of_entries) if secret else []
        with store.alone() if store else nullcontext():
            study = Study([*of_entries, *of_rivals], store, Metric())
            try:
                comparison = run_study(study, jobs, cluster, out, progress)
            except Interrupted as interrupted:
                comparison = interrupted.result
            benchmark = replace(blank, partial=comparison.partial)
            if not benchmark.partial:
                contestants = contestants_of(of_entries, entry=True)
                contestants += contestants_of(of_rivals, entry=False)
                benchmark = with_leaderboard(
                    benchmark, instances, contestants, comparison, references
                )
            if out is not None:
                write_benchmark(Path(out), benchmark)
    if benchmark.partial:
        raise Interrupted(benchmark)
    if report and out is not None:
        write_report(out)
    return benchmark
