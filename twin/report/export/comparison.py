"""Chooses what a paper gets of a comparison: an overview, each scenario's results, and sweeps."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from twin.errors import InputError
from twin.model.units import format_seconds
from twin.report.charts import Chart, Mark, Series
from twin.report.export import method
from twin.report.export.content import Best, Content, Table
from twin.report.folders.comparison_folder import read_comparison
from twin.report.formatting import count, figure
from twin.report.text import comparison_wording as wording
from twin.report.text.comparison_overview import Cell, Overview, overview
from twin.report.text.comparison_verdict import judge
from twin.study.compare.comparison import Comparison, FailedRun, Run, SchedulerSummary
from twin.study.compare.store import COMPARISON, DAMAGE_REMEDY
from twin.study.files import damage_reported
from twin.study.metrics import Metric

_BOLD = (
    "Bold marks a scheduler that beat each of the others on the same seeds, at the 5% level, "
    "with no caveat that casts doubt on that."
)
_HOLLOW = "A hollow mark has a caveat, and a scheduler that cannot be ranked has no mark."
_MIN_RATIO_FOR_LOG_AXIS = 50  # of the largest swept value to the smallest
_MAX_SCENARIOS_NAMED = 8


def comparison_content(folder: Path) -> Content:
    """Read the comparison in a folder, and return what is exported of it."""
    comparison = read_comparison(folder)
    if not comparison.runs:
        raise InputError(
            f"{folder}: no run has finished, so there is nothing to export. "
            "Repeat the compare command."
        )
    tables = []
    charts = []
    if lead := overview(comparison):
        tables.append(_overview_table(lead, comparison.metric))
    sweeps = wording.sweep_charts(comparison)
    for number, sweep in enumerate(sweeps, 1):
        name = f"sweep-{number}" if len(sweeps) > 1 else "sweep"
        notes = [wording.explain_margin(), *wording.sweep_caveats(sweep)]
        caption = f"Mean {sweep.title}. {wording.explain_metric(sweep.metric)}"
        tables.append(Table(name, caption, *wording.sweep_table(sweep), notes))
        charts.append(_sweep_chart(name, caption, sweep))
    scenarios = comparison.scenario_names
    for scenario, summaries in wording.summaries_by_scenario(comparison).items():
        suffix = f"-{scenarios.index(scenario) + 1}" if len(scenarios) > 1 else ""
        tables += _scenario_tables(comparison, summaries, suffix)
        if any(summary.metric_mean is not None for summary in summaries):
            charts.append(_seed_chart(comparison, summaries, suffix))

    general = [*wording.explain_labels(comparison), *wording.alarms(comparison)]
    with damage_reported(folder / COMPARISON, DAMAGE_REMEDY):
        paragraph = [
            *method.opening(comparison.provenance),
            *_describe_design(comparison),
            *_describe_statistics(comparison),
            *general,
            *_describe_caveats(comparison),
            *method.closing(comparison.provenance),
        ]
        version = method.twin_version(comparison.provenance)
    tables = [table._replace(notes=[*table.notes, *general]) for table in tables]
    charts = [chart._replace(notes=[*chart.notes, *general]) for chart in charts]
    return Content("comparison", tables, charts, paragraph, version)


def _overview_table(lead: Overview, metric: Metric) -> Table:
    def text(cell: Cell) -> str:
        remarked = f"{cell.text} ({cell.remark})" if cell.remark else cell.text
        return Best(remarked) if cell.is_best else remarked

    rows = [[row.scenario, *map(text, row.cells), row.verdict] for row in lead.rows]
    notes = [wording.explain_margin(), *lead.footnotes]
    if any(cell.is_best for row in lead.rows for cell in row.cells):
        notes.insert(1, _BOLD)
    caption = f"{lead.title}. {wording.explain_metric(metric)}"
    return Table(
        "overview", caption, lead.headers, [row[: len(lead.headers)] for row in rows], notes
    )


def _scenario_tables(
    comparison: Comparison, summaries: Sequence[SchedulerSummary], suffix: str
) -> Iterator[Table]:
    """Yield the tables of the one scenario to which `summaries` belong."""
    metric = comparison.metric
    scenario = summaries[0].scenario
    judgement = judge(comparison, scenario)
    caveats = _footnotes(summaries)
    pairs = [pair for pair in comparison.pairs if pair.scenario == scenario]

    headers, rows = wording.quality_table(summaries, metric)
    for summary, row in zip(summaries, rows, strict=True):
        mean = wording.mean_with_margin(summary)
        row[2] = Best(mean) if summary.scheduler == judgement.best else mean
    notes = [wording.explain_margin()]
    if judgement.best:
        notes.append(_BOLD)
    if "wins" in headers:
        notes.append(wording.explain_wins(metric))
    caption = f"Results on {scenario}. {wording.explain_metric(metric)} Verdict: {judgement.text}"
    yield Table(f"results{suffix}", caption, headers, rows, notes + caveats)

    if pairs:
        rows = [
            [
                f"{pair.scheduler} − {pair.against}",
                figure(pair.difference, "+") + (" *" if pair.caveat else ""),
                wording.describe_interval(pair).removeprefix("95% CI ").partition(";")[0],
            ]
            for pair in pairs
        ]
        caption = (
            f"Mean differences in {metric.label} on {scenario}, paired by seed. The intervals are "
            "Student's, with no correction for the number of pairs."
        )
        yield Table(
            f"differences{suffix}", caption, ["pair", "mean", "95% interval"], rows, caveats
        )

    headers, rows = wording.operation_table(summaries)
    caption = f"The time to make a plan on {scenario}, and the plans that were late or failed."
    if "never found" in headers:
        caption += (
            " The time to discover is a run's median over the tracks that were found. The mean of "
            "all is a Kaplan–Meier estimate, which counts the others too."
        )
    yield Table(f"planning{suffix}", caption, headers, rows, caveats)


def _footnotes(summaries: Sequence[SchedulerSummary]) -> list[str]:
    return [f"* {each.scheduler} {each.caveat}." for each in summaries if each.caveat]


def _seed_chart(
    comparison: Comparison, summaries: Sequence[SchedulerSummary], suffix: str
) -> Chart:
    """Return the chart of one scenario, with a row for each scheduler and for the bound."""
    metric = comparison.metric
    scenario = summaries[0].scenario
    runs = [run for run in comparison.runs if run.scenario == scenario]
    rows = []
    dots: list[Mark] = []
    means = []
    for row, summary in enumerate(summaries):
        remark = " (not ranked)" if not summary.ranked else ""
        rows.append(summary.scheduler + remark + (" *" if summary.caveat else ""))
        values = [run.metric_value for run in runs if run.scheduler == summary.scheduler]
        dots += _dots([value for value in values if value is not None], row)
        if summary.metric_mean is not None and summary.ranked:
            means.append(Mark(summary.metric_mean, row, summary.interval, bool(summary.caveat)))
    bounds = list({run.seed: run.bound for run in runs if run.bound is not None}.values())
    if bounds and metric == Metric():
        dots += _dots(bounds, len(rows))
        means.append(Mark(sum(bounds) / len(bounds), len(rows)))
        rows.append("lower bound")

    caption = (
        f"{metric.label} on {scenario}, with a grey dot for each seed and a mark for the mean."
    )
    if any(mark.interval for mark in means):
        caption += " A bar is the 95% confidence interval of that mean."
    caption += f" {wording.explain_metric(metric)}"
    series = [Series("", dots, "dots"), Series("", means)]
    footnotes = _footnotes(summaries)
    notes = [_HOLLOW, *footnotes] if footnotes else []
    return Chart(f"results{suffix}", caption, metric.label, "", series, rows, notes=notes)


def _dots(values: Sequence[float], row: int) -> list[Mark]:
    """Return a mark for each value, just below the row's middle, where no bar hides it."""
    return [Mark(value, row + 0.2 + 0.04 * (index % 4)) for index, value in enumerate(values)]


def _sweep_chart(name: str, caption: str, sweep: wording.SweepChart) -> Chart:
    series = []
    for scheduler, line in sweep.lines.items():
        marks = [
            Mark(value, summary.metric_mean, summary.interval, bool(summary.caveat))
            if summary.ranked and summary.metric_mean is not None
            else Mark(value, float("nan"))  # This breaks the line.
            for value, summary in line.items()
        ]
        series.append(Series(scheduler, marks, "line"))
    if bounds := sweep.bounds:
        series.append(Series("lower bound", [Mark(x, theta) for x, theta in bounds], "limit"))
    values = [value for line in sweep.lines.values() for value in line]
    footnotes = wording.sweep_caveats(sweep)
    return Chart(
        name,
        f"{caption} A bar is the 95% confidence interval of the mean over the seeds.",
        sweep.axis_label,
        f"mean {sweep.metric.label}",
        series,
        has_log_x=0 < _MIN_RATIO_FOR_LOG_AXIS * min(values) <= max(values),
        notes=[_HOLLOW, *footnotes] if footnotes else [],
    )


def _describe_design(comparison: Comparison) -> Iterator[str]:
    """Say what was run on what, with which seeds, for how long, and under which deadline."""
    runs = comparison.runs
    schedulers = list(
        dict.fromkeys([*comparison.grid.schedulers, *(run.scheduler for run in runs)])
    )
    scenarios = comparison.scenario_names
    where = count(len(scenarios), "setting")
    if len(scenarios) <= _MAX_SCENARIOS_NAMED:
        where += f" ({'; '.join(scenarios)})"
    yield f"We ran {method.listed(schedulers)} on {where}."

    seeds: dict[str, list[int]] = {}
    tried: list[Run | FailedRun] = [*runs, *comparison.failed]
    for run in tried:
        seeds.setdefault(run.scenario, []).append(run.seed)
    scenarios_by_seeds: dict[str, list[str]] = {}
    for scenario, its_seeds in seeds.items():
        scenarios_by_seeds.setdefault(method.describe_seeds(its_seeds), []).append(scenario)
    clauses = [
        f"{text} on {method.listed(names)}" if len(scenarios_by_seeds) > 1 else text
        for text, names in scenarios_by_seeds.items()
    ]
    yield f"The runs{' so far' if comparison.partial else ''} had {'; '.join(clauses)}."

    if plans := sorted({run.plans for run in runs if run.plans}):
        fewest = f"{plans[0]:,} to " if plans[1:] else ""
        yield f"A run lasted {fewest}{count(plans[-1], 'plan')}."
    deadlines_s = {run.deadline_seconds for run in runs if run.deadline_enforced}
    if texts := [format_seconds(each) for each in sorted(filter(None, deadlines_s))]:
        yield f"The deadline for making a plan was {' or '.join(texts)}."


def _describe_statistics(comparison: Comparison) -> Iterator[str]:
    yield wording.explain_metric(comparison.metric)
    if all(summary.margin is None for summary in comparison.summary):
        yield "No mean is of more than one seed, so there are no confidence intervals or tests."
        return
    yield "We give means over the seeds, with 95% confidence intervals from Student's t."
    if comparison.pairs:
        yield (
            "For each seed all schedulers met the identical world, so two are compared by a paired "
            "t-test at the 5% level, with no correction for the number of pairs."
        )


def _describe_caveats(comparison: Comparison) -> Iterator[str]:
    if lead := overview(comparison):
        yield from (footnote.removeprefix("* ") for footnote in lead.footnotes)
    else:
        yield from (f"Caveat: {note.removeprefix('* ')}" for note in _footnotes(comparison.summary))
