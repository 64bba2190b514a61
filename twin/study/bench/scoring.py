"""Turns the runs of a benchmark's comparison into scores, and those into a leaderboard."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from statistics import fmean

import numpy as np

from twin.study import provenance
from twin.study.bench import aggregates
from twin.study.bench.clock import clock_effect
from twin.study.bench.references import Contestant, Results
from twin.study.bench.result import Benchmark, LeaderboardRow, ScoreDifference, ScoredRun
from twin.study.bench.suite import Instance
from twin.study.compare.comparison import Comparison, Run
from twin.study.machine_speed import time_allowance
from twin.world.positions.scores import OSPA_CUTOFF_M


def _with_demand_and_bound(instances: Sequence[Instance], comparison: Comparison) -> list[Instance]:
    """Return secret instances with the demand and bound that their runs have.

    If a bound could not be solved, 0 takes its place, since Θ is never below that.
    """
    any_run = {run.scenario: run for run in comparison.runs}
    return [
        replace(each, demand=any_run[each.name].demand, bound=any_run[each.name].bound or 0.0)
        for each in instances
    ]


def _score_runs(
    comparison: Comparison, contestant: Contestant, instances: Sequence[Instance]
) -> list[ScoredRun]:
    """Score a scheduler on every instance. A run that could not be done scores 0."""
    name = contestant.scheduler
    finished = {run.scenario: run for run in comparison.runs if run.scheduler == name}
    errors = {run.scenario: run.error for run in comparison.failed if run.scheduler == name}
    scored = []
    for instance in instances:
        if instance.name in finished:
            scored.append(_score_run(finished[instance.name], instance))
        else:
            nothing = ScoredRun(name, False, instance.name, instance.family, 0.0, instance.demand)
            scored.append(replace(nothing, error=errors[instance.name]))
    return scored


def _score_run(run: Run, instance: Instance) -> ScoredRun:
    assert run.slowdown_before and run.slowdown_after and run.plans
    slowdown = (run.slowdown_before + run.slowdown_after) / 2
    # The host divided each time by the allowance. Undo that, and scale to the reference machine.
    allowance = time_allowance(run.slowdown_before) if run.deadline_enforced else 1.0
    wall_clock_s = run.construction_mean_seconds * allowance
    return ScoredRun(
        scheduler=run.scheduler,
        reference=False,
        instance=instance.name,
        family=instance.family,
        score=instance.score(run.theta),
        theta=run.theta,
        ospa_m=run.ospa_m,
        planning_seconds=wall_clock_s / slowdown,
        plans=run.plans,
        deadline_misses=run.deadline_misses,
        scheduler_errors=run.scheduler_errors,
        machine_slowdown=round(slowdown, 3),
        clock=clock_effect(run),
    )


def with_leaderboard(
    blank: Benchmark,
    instances: list[Instance],
    contestants: Sequence[Contestant],
    comparison: Comparison,
    references: Results,
) -> Benchmark:
    """Return a benchmark with its tables filled in, and its provenance sealed.

    Args:
        blank: Says which benchmark it is.
        instances: The instances that were run. Secret ones need no demand and bound.
        contestants: The schedulers that were run.
        comparison: All their runs.
        references: The results that ship with the suite, unless the benchmark is secret.
    """
    if blank.secret:
        instances = _with_demand_and_bound(instances, comparison)
    results = [(each, _score_runs(comparison, each, instances)) for each in contestants]
    claims = [
        [blank.suite, blank.suite_hash, blank.quick, blank.secret, blank.reference_provenance],
        [asdict(contestant) for contestant in contestants],
        [run.theta for _, runs in references for run in runs],
    ]
    sealed = provenance.sealed(comparison.provenance or {}, claims)
    return ranked(replace(blank, instances=instances, provenance=sealed), results + references)


def ranked(benchmark: Benchmark, results: Results) -> Benchmark:
    """Return a benchmark that has its instances, with these results as its other tables."""
    resamples = aggregates.stratified_resamples([each.family for each in benchmark.instances])
    all_runs = [run for _, runs in results for run in runs]
    families_with_positions = {run.family for run in all_runs if run.ospa_m is not None}
    rows_and_resampled = []
    for contestant, runs in results:
        resampled = aggregates.interquartile_mean(np.array([run.score for run in runs])[resamples])
        interval = aggregates.percentile_interval(resampled)
        row = _leaderboard_row(contestant, runs, interval, families_with_positions)
        rows_and_resampled.append((row, resampled))
    rows_and_resampled.sort(key=lambda pair: -pair[0].score)

    differences = [
        ScoreDifference(
            entry.scheduler,
            other.scheduler,
            other.reference,
            entry.score - other.score,
            *aggregates.percentile_interval(entry_resampled - other_resampled),
        )
        for entry, entry_resampled in rows_and_resampled
        for other, other_resampled in rows_and_resampled
        if entry.entry and other is not entry
    ]
    rows = [row for row, _ in rows_and_resampled]
    return replace(benchmark, schedulers=rows, differences=differences, runs=all_runs)


def _leaderboard_row(
    contestant: Contestant,
    runs: list[ScoredRun],
    interval: tuple[float, float],
    families_with_positions: set[str],
) -> LeaderboardRow:
    scores = [run.score for run in runs]
    errors_m = (
        (run.family, OSPA_CUTOFF_M if run.ospa_m is None else run.ospa_m)
        for run in runs
        if run.family in families_with_positions
    )
    times_s = [run.planning_seconds for run in runs if run.planning_seconds is not None]
    return LeaderboardRow(
        **asdict(contestant),
        score=float(aggregates.interquartile_mean(np.array(scores))),
        low=interval[0],
        high=interval[1],
        mean_score=fmean(scores),
        families=_mean_by_family((run.family, run.score) for run in runs),
        ospa_m=_mean_by_family(errors_m),
        planning_seconds=fmean(times_s) if times_s else None,
        plans=sum(run.plans for run in runs),
        deadline_misses=sum(run.deadline_misses for run in runs),
        scheduler_errors=sum(run.scheduler_errors for run in runs),
        failed_runs=sum(run.error is not None for run in runs),
    )


def _mean_by_family(families_and_values: Iterable[tuple[str, float]]) -> dict[str, float]:
    grouped = defaultdict(list)
    for family, value in families_and_values:
        grouped[family].append(value)
    return {family: fmean(values) for family, values in grouped.items()}
