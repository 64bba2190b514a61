"""`twin.check`: the regression gate, which fails if a scheduler's results have got worse."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from twin.api.scenarios import Source, StrPath, each_source, with_arguments
from twin.errors import InputError, parse_flag
from twin.hosting.spawning import reusing_imports
from twin.invocation import recorded
from twin.model.units import parse_number
from twin.report.junit import error_junit, to_junit
from twin.scenario.schema import Scenario, origin_of
from twin.study import check as gate
from twin.study.check import Check, Verdict
from twin.study.check_limits import Tolerance
from twin.study.files import refuse_other_format, refuse_to_replace, write_atomically
from twin.study.labels import MaybeLabelled
from twin.study.metrics import Metric
from twin.study.trial import prepare_trial
from twin.truth.task_warnings import find_warnings


@recorded
def check(
    scenarios: Source | Iterable[Source],
    *,
    scheduler: MaybeLabelled | None = None,
    options: Mapping[str, Any] | None = None,
    baseline: StrPath | None = None,
    update: bool = False,
    metric: str | Iterable[str] = "theta",
    tolerance: float | str = Tolerance.share,
    slack: float | str = Tolerance.slack,
    deadline: float | str | None = None,
    junit: StrPath | None = None,
    progress: bool = False,
) -> Check:
    """Run scenarios, and check each result against its limits and a baseline.

    This is `twin check`, a regression gate for continuous integration. A run fails if it breaks a
    limit under its scenario's `expect` key, or if the scheduler crashes or sends an illegal plan.
    With a baseline, it also fails if a metric is worse than the baseline's value b by more than
    `tolerance * abs(b) + slack`, or if it misses more deadlines than the baseline did (unless
    `expect.deadline_misses_max` sets that limit). A figure that is taken only over the targets
    that were served, such as `position.rmse_m`, also fails a run that served clearly fewer of them
    than the baseline.

    Args:
        scenarios: A `Scenario`, the path of a scenario file or of a folder of them, or a list of
            these.
        scheduler: A name, class or object, as for `twin.run`. An object is copied for each run. By
            default each scenario uses its own scheduler.
        options: Keyword arguments for the scheduler's constructor, as for `twin.run`.
        baseline: The path of a JSON file of earlier results, which are matched to the scenarios by
            name. By default there is none, and only the `expect` limits apply.
        update: Whether to write these results to `baseline`, instead of comparing them with it.
            The entries of other scenarios are kept, and nothing is written if a run fails. The
            default is False.
        metric: The figure of the summary that is held to the baseline, as a dotted key such as
            `"position.ospa_m"`, or a list of keys. The default is `"theta"`.
        tolerance: By what share of its baseline value a metric may be worse, as a number or as
            text such as `"5%"`. The default is 0.02.
        slack: How much worse it may be besides, in the metric's unit. This matters for values near
            0. The default is 0.001.
        deadline: The wall-clock time allowed for each plan, in seconds or as text such as
            `"500 ms"`. The default is each scenario's. Give a generous one on a slow machine, so
            that only quality is judged.
        junit: The path of a JUnit XML file to write, with one test case for each scenario. By
            default none is written.
        progress: Whether to show warnings about the scenarios on standard error, and to print each
            verdict as it is reached. The default is False.

    Returns:
        A `Check`, which is true if every scenario passed. Its `runs` has a row for each scenario,
        with the reasons for any failure. A failed check raises no exception.

    Raises:
        InputError: An argument is invalid, or there is nothing to check against. That is so if a
            scenario has neither `expect` nor a baseline, if the baseline lacks it, or if it has
            changed since the baseline was written.

    Examples:
        >>> gate = {"scheduler": "greedy", "baseline": "baseline.json"}
        >>> twin.check("scenarios/quiet.yaml", update=True, **gate)
        <Check: 1 of 1 scenarios passed>
        >>> assert twin.check("scenarios/quiet.yaml", **gate)
    """
    sources = [scenarios] if isinstance(scenarios, Scenario | str | PathLike) else list(scenarios)
    baseline_path = None if baseline is None else Path(baseline)
    inputs = sources if baseline_path is None else [*sources, baseline_path]
    with _junit_writer(junit, inputs) as write_junit, reusing_imports():
        allowance = Tolerance(
            parse_flag("--tolerance", tolerance, parse_number),
            parse_flag("--slack", slack, parse_number),
        )
        loaded = [with_arguments(source, deadline=deadline) for source in each_source(sources)]
        if not loaded:
            raise InputError("there is nothing to check. Give a scenario.")
        trials = [
            prepare_trial(scenario, scheduler, options).with_fresh_scheduler()
            for scenario in loaded
        ]
        metrics = _parse_metrics(metric)
        if progress:
            from twin.report.terminal.console import warn_of_all

            warn_of_all(dict.fromkeys(w for trial in trials for w in find_warnings(trial.truth)))
        on_verdict = _show_verdict if progress else lambda _: None
        outcome = gate.check(trials, baseline_path, allowance, update, on_verdict, metrics)
        write_junit(to_junit(outcome.verdicts))
    return outcome


def _parse_metrics(metric: str | Iterable[str]) -> list[Metric]:
    """Parse one metric's key, or several. An empty list means Θ."""
    keys = [metric] if isinstance(metric, str) else metric
    return [Metric.parse(key) for key in keys] or [Metric()]


@contextmanager
def _junit_writer(junit: StrPath | None, inputs: list[Source]) -> Iterator[Callable[[str], None]]:
    """Yield a function that writes the JUnit file.

    Until that function is called, the file reports an error. So the pass of an earlier check cannot
    outlive one that was killed, or that refused its input.
    """
    if junit is None:
        yield lambda text: None
        return
    path = Path(junit)
    refuse_to_replace(path, _input_paths(inputs))
    refuse_other_format("--junit", path, "JUnit XML", ".xml")
    if path.is_file() or not path.exists():  # A pipe can be written only once.
        write_atomically(path, error_junit("The check did not finish."))
    try:
        yield partial(write_atomically, path)
    except InputError as error:
        write_atomically(path, error_junit(str(error)))
        raise


def _input_paths(inputs: list[Source]) -> list[Path]:
    """Return the paths of the inputs, and of the scenario files in those that are folders."""
    paths = [
        Path(origin_of(source).file if isinstance(source, Scenario) else source)
        for source in inputs
    ]
    in_folders = [file for path in paths if path.is_dir() for file in path.glob("*.y*ml")]
    return paths + in_folders


def _show_verdict(verdict: Verdict) -> None:
    from twin.report.terminal.studies import show_verdict

    show_verdict(verdict)
