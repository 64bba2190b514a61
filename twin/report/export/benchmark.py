"""Chooses what a paper gets of a benchmark: the leaderboard, the families, and four charts."""

from collections.abc import Iterator
from pathlib import Path

from twin.report.charts import Chart, Mark, Series
from twin.report.export import method
from twin.report.export.content import Best, Content, Table
from twin.report.folders.benchmark_folder import read_benchmark
from twin.report.formatting import count
from twin.report.text import benchmark_wording as wording
from twin.report.text.benchmark_charts import OSPA_EXPLANATION, profile_chart, time_chart
from twin.study.bench.aggregates import RESAMPLES
from twin.study.bench.result import BENCHMARK, DAMAGE_REMEDY, Benchmark
from twin.study.files import damage_reported


def benchmark_content(folder: Path) -> Content:
    """Read the benchmark in a folder, and return what is exported of it."""
    benchmark = read_benchmark(folder)
    with damage_reported(folder / BENCHMARK, DAMAGE_REMEDY):
        caveats = [*wording.alarms(benchmark), *wording.explain_names(benchmark)]
        notes = [f"Suite {benchmark.suite}, hash {benchmark.suite_hash}.", *caveats]
        families = wording.family_table(benchmark)
        tables = [
            _leaderboard(benchmark),
            Table("families", "The mean score in each family of instances.", *families),
        ]
        if benchmark.differences:
            caption = (
                "Differences in score. The intervals are from a paired stratified bootstrap, with "
                "no correction for the number of pairs."
            )
            tables.append(Table("differences", caption, *wording.difference_table(benchmark)))
        charts = [_score_chart(benchmark), profile_chart(benchmark), time_chart(benchmark)]
        if benchmark.schedulers[0].ospa_m:
            caption = f"The mean OSPA in each family that has positions. {OSPA_EXPLANATION}"
            tables.append(Table("ospa", caption, *wording.ospa_table(benchmark)))
            charts.append(_ospa_chart(benchmark, caption))
        paragraph = [
            *method.opening(benchmark.provenance),
            *_describe_design(benchmark),
            *caveats,
            *method.closing(benchmark.provenance),
        ]
        if made_by := benchmark.reference_provenance:
            software = method.describe_software(made_by)
            paragraph.append(f"The reference results were made with {software}.")
        return Content(
            "benchmark",
            [table._replace(notes=[*table.notes, *notes]) for table in tables],
            [chart._replace(notes=notes) for chart in charts],
            paragraph,
            method.twin_version(benchmark.provenance),
        )


def _leaderboard(benchmark: Benchmark) -> Table:
    headers, rows = wording.leaderboard_table(benchmark)
    notes = []
    if leader := wording.clear_leader(benchmark):
        cells = rows[benchmark.schedulers.index(leader)]
        cells[1] = Best(cells[1])
        notes.append("Bold marks a lead over every other whose paired 95% interval is above 0.")
    verdicts = [wording.verdict(benchmark, entry) for entry in benchmark.entries]
    caption = f"Scores on {count(len(benchmark.instances), 'instance')}. {wording.EXPLANATION}"
    notes += ["Planning is the mean time to make a plan, scaled to the reference machine."]
    return Table("leaderboard", caption, headers, rows, [*verdicts, *notes])


def _score_chart(benchmark: Benchmark) -> Chart:
    marks = [Mark(row.score, y, (row.low, row.high)) for y, row in enumerate(benchmark.schedulers)]
    caption = f"Each scheduler's score, with its 95% interval. {wording.EXPLANATION}"
    return Chart(
        "scores", caption, "score", "", [Series("", marks)], wording.shown_names(benchmark)
    )


def _ospa_chart(benchmark: Benchmark, caption: str) -> Chart:
    """Return a row for each scheduler, in which the families lie slightly above one another."""
    families = list(benchmark.schedulers[0].ospa_m)
    series = []
    for index, family in enumerate(families):
        offset = 0.6 * ((index + 0.5) / len(families) - 0.5)
        marks = [Mark(row.ospa_m[family], y + offset) for y, row in enumerate(benchmark.schedulers)]
        series.append(Series(family, marks))
    return Chart("ospa", caption, "mean OSPA (m)", "", series, wording.shown_names(benchmark))


def _describe_design(benchmark: Benchmark) -> Iterator[str]:
    """Say which schedulers ran on which instances, and how their scores were summed up."""
    families = count(len({each.family for each in benchmark.instances}), "family", "families")
    run_here = [row.scheduler for row in benchmark.schedulers if not row.reference]
    yield (
        f"We ran {method.listed(run_here)} on {count(len(benchmark.instances), 'instance')} in "
        f"{families} of the benchmark suite {benchmark.suite} (hash {benchmark.suite_hash})."
    )
    origin = "was derived from a secret text" if benchmark.secret else "the suite fixes"
    yield f"Each instance is one scenario, with a seed that {origin}."
    yield f"The seeds are listed in the result's {BENCHMARK}."
    if references := [row.scheduler for row in benchmark.schedulers if row.reference]:
        yield f"The results of {method.listed(references)} are references that ship with the suite."
    yield (
        "On an instance a scheduler scores (demand − Θ) / (demand − bound), where the demand is "
        "the Θ of observing nothing, and the bound is a proven lower bound on Θ."
    )
    yield (
        "Its score on the suite is the interquartile mean over all instances, with a 95% "
        f"percentile interval from {RESAMPLES:,} bootstrap resamples, each of which draws n − 1 of "
        "every family's n instances."
    )
    yield "All schedulers get the same resamples, so the intervals of differences are paired."
    if note := wording.machine_note(benchmark):
        yield note
