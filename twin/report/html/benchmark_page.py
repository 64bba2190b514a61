"""Lays out the report of a benchmark: the verdict, the leaderboard, charts, and what went wrong.

The profiles and the planning times are drawn by `assets/benchmark.js`. The rest needs no script.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from twin.report.charts import Chart
from twin.report.folders.benchmark_folder import read_benchmark
from twin.report.html import markup
from twin.report.html.dot_plot import COLOURS, DotRow, colour_class, dot_plot
from twin.report.html.markup import PageContent, plot, section, table, tag, wide_table
from twin.report.text import benchmark_wording as wording
from twin.report.text.benchmark_charts import OSPA_EXPLANATION, profile_chart, time_chart
from twin.study.bench.result import BENCHMARK, DAMAGE_REMEDY, Benchmark, LeaderboardRow, ScoredRun
from twin.study.files import damage_reported


def benchmark_content(folder: Path) -> PageContent:
    """Read the benchmark in a folder, and return its page."""
    benchmark = read_benchmark(folder)
    title = f"Benchmark · {wording.heading(benchmark)}"
    with damage_reported(folder / BENCHMARK, DAMAGE_REMEDY):
        profiles, times = profile_chart(benchmark), time_chart(benchmark)
        chapters = {
            "Troubles": _troubles_section(benchmark),
            "Leaderboard": _leaderboard_section(benchmark),
            "Families": _families_section(benchmark),
            "Behind": "".join(_lags_section(benchmark, entry) for entry in benchmark.entries),
            "Profiles": _chart_section("Performance profiles", profiles),
            "Time": _chart_section("Quality against planning time", times),
            "Positions": _positions_section(benchmark),
        }
        body = markup.with_navigation(_summary(benchmark, title), chapters)
    data = {"charts": [_chart_data(profiles), _chart_data(times)]}
    return PageContent(title, body, ("benchmark.js",), data)


def _summary(benchmark: Benchmark, title: str) -> str:
    """Return the verdict on the best entry as the headline, and those on any others below it."""
    verdicts = [wording.verdict(benchmark, entry) for entry in benchmark.entries]
    headline, *others = verdicts or ["The twin's own schedulers, with no entry."]
    parts = [tag("p", title, "eyebrow"), tag("h1", headline), *(tag("p", text) for text in others)]
    parts += [tag("p", text, "caption") for text in wording.explain_names(benchmark)]
    parts += [tag("p", alarm, "alarm") for alarm in wording.alarms(benchmark)]
    return "".join(parts)


def _troubles_section(benchmark: Benchmark) -> str:
    sentences = wording.troubles_and_machine_note(benchmark)
    return (
        section("Troubles and the clock", "", *(tag("p", s) for s in sentences))
        if sentences
        else ""
    )


def _leaderboard_section(benchmark: Benchmark) -> str:
    rows = [
        _dot_row(benchmark, row, row.score, benchmark.runs_of(row), lambda run: run.score)._replace(
            interval=(row.low, row.high)
        )
        for row in benchmark.schedulers
    ]
    caption = "A dot for each instance, a diamond for the score, and a bar for its 95% interval."
    parts = [dot_plot(rows, caption), table(*wording.leaderboard_table(benchmark))]
    if benchmark.differences:
        explanation = (
            "Two schedulers are resampled on the same instances, so the interval of their "
            "difference may exclude 0 although their own intervals overlap."
        )
        parts += [tag("p", explanation, "caption"), table(*wording.difference_table(benchmark))]
    return section("Leaderboard", wording.EXPLANATION, *parts)


def _dot_row(
    benchmark: Benchmark,
    row: LeaderboardRow,
    centre: float,
    runs: Sequence[ScoredRun],
    value_of: Callable[[ScoredRun], float | None],
) -> DotRow:
    """Return a scheduler's row of a dot plot, with a dot for each of the runs that has a value."""
    name = wording.shown_name(benchmark, row.scheduler, row.reference)
    dots = [(v, f"{run.instance}: {v:.4g}") for run in runs if (v := value_of(run)) is not None]
    return DotRow(name, centre, None, dots, colour_class(benchmark.schedulers.index(row)))


def _families_section(benchmark: Benchmark) -> str:
    caption = (
        "The mean score in each family. Compare schedulers within a family, since the bound is "
        "easier to reach in some."
    )
    return section("Families", caption, wide_table(*wording.family_table(benchmark)))


def _lags_section(benchmark: Benchmark, entry: LeaderboardRow) -> str:
    parts = [
        tag("p", wording.describe_lag(benchmark, lag)) + tag("pre", lag.command)
        for lag in wording.furthest_behind(benchmark, entry)
    ]
    title = f"Where {wording.shown_name(benchmark, entry.scheduler, False)} is furthest behind"
    return section(title, "Each command runs that instance alone.", *parts) if parts else ""


def _chart_section(title: str, chart: Chart) -> str:
    keys = [
        tag("span", series.name, colour_class(index) + (" open" if index // COLOURS % 2 else ""))
        for index, series in enumerate(chart.series)
    ]
    legend = f'<p class="legend">{"".join(keys)}</p>'
    return section(title, chart.caption, legend, plot(f"{chart.name}-chart"))


def _chart_data(chart: Chart) -> dict[str, Any]:
    series = [
        {"name": each.name, "style": each.style, "marks": [mark[:3] for mark in each.marks]}
        for each in chart.series
    ]
    labels = {"xLabel": chart.x_label, "yLabel": chart.y_label}
    return {"id": f"{chart.name}-chart", **labels, "hasLogX": chart.has_log_x, "series": series}


def _positions_section(benchmark: Benchmark) -> str:
    plots = []
    for family in benchmark.schedulers[0].ospa_m:
        rows = []
        for row in benchmark.schedulers:
            runs = [run for run in benchmark.runs_of(row) if run.family == family]
            rows.append(_dot_row(benchmark, row, row.ospa_m[family], runs, lambda run: run.ospa_m))
        caption = "OSPA in metres: a dot for each instance, and a diamond for the mean."
        plots.append(tag("h3", family) + dot_plot(rows, caption))
    if not plots:
        return ""
    means = wide_table(*wording.ospa_table(benchmark))
    return section("Position error", OSPA_EXPLANATION, means, *plots)
