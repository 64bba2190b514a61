"""Chooses the numbers and the captions of a benchmark's charts, for its page and its export.

Schedulers come in the order of the leaderboard, so each has the same marker in every chart.
"""

from twin.report.charts import Chart, Mark, Series
from twin.report.text.benchmark_wording import shown_names
from twin.study.bench.aggregates import performance_profile
from twin.study.bench.result import Benchmark

OSPA_EXPLANATION = (
    "OSPA is the mean error of the tracks, cut off at 2 km, where a step without an estimate "
    "counts 2 km. Lower is better, and it has no part in the score."
)


def profile_chart(benchmark: Benchmark) -> Chart:
    """Return each scheduler's share of instances with a score of at least τ, against τ."""
    min_score = min(run.score for run in benchmark.runs)
    series = []
    for name, row in zip(shown_names(benchmark), benchmark.schedulers, strict=True):
        scores, shares = performance_profile([run.score for run in benchmark.runs_of(row)])
        marks = [Mark(min_score, 1), *map(Mark, scores, shares), Mark(scores[-1], 0)]
        series.append(Series(name, marks, "steps"))
    caption = (
        "The share of the instances on which each scheduler scored at least τ, which is its "
        "performance profile. A higher curve is better."
    )
    return Chart("profiles", caption, "score τ", "share of instances ≥ τ", series)


def time_chart(benchmark: Benchmark) -> Chart:
    """Return each scheduler's score, with its interval, against its mean time to make a plan."""
    series = []
    caption = (
        "The score and its 95% interval, against the mean time to make a plan. Times are scaled to "
        "the machine that made the reference results. Up and to the left is better."
    )
    for name, row in zip(shown_names(benchmark), benchmark.schedulers, strict=True):
        marks = []
        if row.planning_seconds:
            marks.append(Mark(1000 * row.planning_seconds, row.score, (row.low, row.high)))
        else:
            caption += f" {name} has no mark, since none of its plans was timed."
        series.append(Series(name, marks))
    return Chart("time", caption, "planning time (ms)", "score", series, has_log_x=True)
