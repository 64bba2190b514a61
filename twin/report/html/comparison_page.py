"""Lays out the report of a comparison: an overview, failures, sweeps, each scenario, and the runs.

The charts of sweeps are drawn by `assets/comparison.js`. The rest of the page needs no script.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from twin.report.folders.compared_runs import rebuilt_folder
from twin.report.folders.comparison_folder import read_comparison
from twin.report.folders.run_folder import REPORT
from twin.report.formatting import count, figure, one_line
from twin.report.html import markup
from twin.report.html.dot_plot import DotRow, colour_class, dot_plot
from twin.report.html.markup import Html, PageContent, plot, section, table, tag
from twin.report.html.overview_table import overview_section
from twin.report.text import comparison_verdict, comparison_wording
from twin.report.text.comparison_overview import overview
from twin.report.text.comparison_wording import SweepChart
from twin.study.compare.comparison import Comparison, Pair, Run, SchedulerSummary
from twin.study.metrics import Metric
from twin.study.survivors import why_no_best

_MAX_CAUSES_SHOWN = 30
_MAX_CAUSES_UNFOLDED = 3  # If there are more, all start folded.
_MAX_RUNS_LISTED = 2000


def comparison_content(folder: Path) -> PageContent:
    """Read the comparison in a folder, and return its page."""
    comparison = read_comparison(folder)
    grouped = comparison_wording.summaries_by_scenario(comparison)
    charts = comparison_wording.sweep_charts(comparison)
    settings = count(len(comparison.scenario_names), "setting")
    title = f"Comparison · {count(len(comparison.runs), 'run')} · {settings}"
    anchors = {scenario: f"setting-{number}" for number, scenario in enumerate(grouped, 1)}
    standings = [
        f'<div id="{anchors[scenario]}">{_scenario_section(comparison, summaries)}</div>'
        for scenario, summaries in grouped.items()
    ]
    summary = _summary(comparison, title)
    if lead := overview(comparison):
        failed = {run.scenario: "failures" for run in comparison.failed}
        summary += overview_section(lead, failed | anchors)
    chapters = {
        "Failures": _failures_section(comparison),
        "Sweeps": "".join(_sweep_section(chart, index) for index, chart in enumerate(charts)),
        "Standings": "".join(standings),
        "Runs": _runs_section(folder, comparison.runs),
    }
    scripts = ("comparison.js",) if charts else ()
    data = {"curves": [_sweep_data(chart) for chart in charts]}
    return PageContent(title, markup.with_navigation(summary, chapters), scripts, data)


def _summary(comparison: Comparison, title: str) -> str:
    parts = [
        tag("p", title, "eyebrow"),
        tag("h1", comparison_verdict.headline(comparison)),
        tag("p", comparison_wording.explain_metric(comparison.metric), "caption"),
    ]
    if labels := comparison_wording.explain_labels(comparison):
        parts.append(tag("p", " ".join(labels), "caption"))
    parts += [tag("p", alarm, "alarm") for alarm in comparison_wording.alarms(comparison)]
    if _bound_applies(comparison.metric) and {run.bound for run in comparison.runs} == {None}:
        hint = "To see the lower bound too, repeat the command with --bound. Runs are not redone."
        parts.append(tag("p", hint, "caption"))
    return "".join(parts)


def _bound_applies(metric: Metric) -> bool:
    """Return whether the metric is Θ. The lower bound says nothing of any other."""
    return metric == Metric()


def _sweep_section(chart: SweepChart, index: int) -> str:
    keys = [tag("span", one_line(name), colour_class(i)) for i, name in enumerate(chart.lines)]
    if chart.bounds:
        keys.append(tag("span", "lower bound (dashed)"))
    footnotes = comparison_wording.sweep_caveats(chart)
    caption = f"{comparison_wording.explain_margin()} The bars show the same intervals."
    if footnotes:
        caption += " A hollow point has a caveat, and one that cannot be ranked is left out."
    return section(
        chart.title,
        caption,
        f'<p class="legend">{"".join(keys)}</p>',
        plot(f"curves-{index}"),
        table(*comparison_wording.sweep_table(chart)),
        *(tag("p", footnote, "alarm") for footnote in footnotes),
    )


def _sweep_data(chart: SweepChart) -> dict[str, Any]:
    """Return one chart for the script. `margins` are half-widths of 95% intervals, or None."""
    return {
        "metric": chart.metric.label,
        "axis": chart.axis_label,
        "lines": [
            {
                "name": name,
                "x": list(line),
                "y": [summary.metric_mean if summary.ranked else None for summary in line.values()],
                "hollow": [bool(summary.caveat) for summary in line.values()],
                "margins": [summary.margin for summary in line.values()],
                "texts": list(map(comparison_wording.mean_with_margin, line.values())),
            }
            for name, line in chart.lines.items()
        ],
        "bound": chart.bounds,
    }


def _scenario_section(comparison: Comparison, summaries: Sequence[SchedulerSummary]) -> str:
    """Return the plots and tables of the one scenario to which `summaries` belong."""
    scenario = summaries[0].scenario
    metric = comparison.metric
    pairs = [pair for pair in comparison.pairs if pair.scenario == scenario]
    caveats = comparison_verdict.further_caveats(comparison, scenario)
    parts = [*(tag("p", caveat, "alarm") for caveat in caveats), _plot_seeds(comparison, summaries)]
    if pairs:
        parts.append(_plot_differences(pairs, metric))
    parts.append(table(*comparison_wording.quality_table(summaries, metric)))
    if pairs and metric.has_direction:
        parts.append(tag("p", comparison_wording.explain_wins(metric), "caption"))
    parts.append(table(*comparison_wording.operation_table(summaries)))
    # The verdict on a sole scenario is the page's headline already.
    is_sole_scenario = len(comparison.scenario_names) == 1
    caption = "" if is_sole_scenario else comparison_verdict.verdict(comparison, scenario)
    return section(scenario, caption, *parts)


def _plot_seeds(comparison: Comparison, summaries: Sequence[SchedulerSummary]) -> str:
    """Plot the metric of each seed on one scenario, with a row per scheduler and for the bound."""
    runs = [run for run in comparison.runs if run.scenario == summaries[0].scenario]
    # Counted over all scenarios, so that a scheduler keeps its colour.
    schedulers = list(dict.fromkeys(summary.scheduler for summary in comparison.summary))
    rows = []
    for summary in summaries:
        if summary.metric_mean is None:
            continue
        dots = [
            _seed_dot(run.seed, run.metric_value)
            for run in runs
            if run.scheduler == summary.scheduler and run.metric_value is not None
        ]
        colour = colour_class(schedulers.index(summary.scheduler))
        name = summary.scheduler if summary.ranked else f"{summary.scheduler} (not ranked)"
        rows.append(DotRow(name, summary.metric_mean, summary.interval, dots, colour))

    bounds = {run.seed: run.bound for run in runs if run.bound is not None}
    if bounds and _bound_applies(comparison.metric):
        dots = [_seed_dot(seed, bound) for seed, bound in bounds.items()]
        rows.append(DotRow("lower bound", sum(bounds.values()) / len(bounds), None, dots))
    caption = f"{comparison.metric.label}: a dot for each seed, and a diamond for the mean."
    if any(row.interval for row in rows):
        caption += " A bar is the 95% confidence interval of that mean."
    return dot_plot(rows, caption) if rows else ""


def _seed_dot(seed: int, value: float) -> tuple[float, str]:
    return value, f"seed {seed}: {value:.4g}"


def _plot_differences(pairs: Sequence[Pair], metric: Metric) -> str:
    """Plot each paired difference with its 95% confidence interval."""
    rows = [
        DotRow(
            name=f"{pair.scheduler} − {pair.against}",
            mean=pair.difference,
            interval=None if pair.low is None or pair.high is None else (pair.low, pair.high),
            css_class="" if pair.is_clear and not pair.caveat else "unclear",
        )
        for pair in pairs
    ]
    side = "Right" if metric.higher_is_better else "Left"
    meaning = "better"
    if why_no_best(metric):
        meaning = "higher" if metric.higher_is_better else "lower"
    caption = (
        "Mean differences on the same seeds. A bar is the 95% confidence interval. "
        f"{side} of 0, the first is {meaning}. "
        "A hollow mark may be chance, or has a caveat."
    )
    return dot_plot(rows, caption)


def _failures_section(comparison: Comparison) -> str:
    """List each distinct cause of failed runs and of lost plans, or return "" if there is none."""
    runs_by_cause: dict[tuple[str, str], list[str]] = {}
    for run in comparison.failed:
        name = f"{run.scenario}, seed {run.seed}"
        runs_by_cause.setdefault((run.scheduler, run.error), []).append(name)
    causes = [
        (f"{scheduler} could not do {count(len(names), 'run')}, the first on {names[0]}", error)
        for (scheduler, error), names in runs_by_cause.items()
    ]
    for first, group_size in comparison_wording.group_lost_plans(comparison):
        title = f"Plans were lost by {comparison_wording.name_runs(first, group_size)}"
        causes.append((title, first.first_failure or ""))
    if not causes:
        return ""

    is_open = len(causes) <= _MAX_CAUSES_UNFOLDED
    parts = [markup.collapsible(title, text, is_open) for title, text in causes[:_MAX_CAUSES_SHOWN]]
    caption = ""
    if comparison.failed:
        caption = "The same command tries again the runs that could not be done."
    return section("Failures", caption, *parts)


def _runs_section(folder: Path, runs: Sequence[Run]) -> str:
    if not runs:
        return ""
    headers = ["scheduler", "setting", "seed", "Θ", "plans lost", "report"]
    rows = [
        [
            run.scheduler,
            run.scenario,
            str(run.seed),
            figure(run.theta),
            str(run.deadline_misses + run.scheduler_errors),
            _report_cell(folder, run),
        ]
        for run in runs[:_MAX_RUNS_LISTED]
    ]
    caption = (
        "For a run's full report, give this folder and the run's flag to `twin report`. "
        "With --run all, each gets a link here."
    )
    if len(runs) > _MAX_RUNS_LISTED:
        caption += f" The first {_MAX_RUNS_LISTED:,} are listed, and runs.csv has all."
    listing = table(headers, rows, "figures two")
    return section("Runs", caption, f'<div class="long">{listing}</div>')


def _report_cell(folder: Path, run: Run) -> Html:
    """Return a link to a run's full report if it exists, or else the flag that makes it."""
    report = rebuilt_folder(folder, run) / REPORT
    if report.is_file():
        return markup.link("open", report.relative_to(folder).as_posix())
    return Html(tag("code", f"--run {run.key[:8]}"))
