"""Chooses what a paper gets of one run: its figures, its tasks, and the course of Θ."""

from collections.abc import Iterator
from pathlib import Path

from twin.errors import InputError
from twin.model.system import steps_to_seconds
from twin.model.units import format_seconds
from twin.report.charts import Chart, Mark, Series
from twin.report.export import method
from twin.report.export.content import Content, Table
from twin.report.folders.run_folder import SUMMARY, TIMELINE
from twin.report.folders.stored_run import REMEDY, StoredRun
from twin.report.formatting import count, figure
from twin.report.text import run_headline, run_wording
from twin.study.files import damage_reported
from twin.world.result import Result, TrackResult

_MAX_TASKS_LISTED = 20


def run_content(folder: Path) -> Content:
    """Read the run in a folder, and return what is exported of it."""
    run = StoredRun(folder)
    result = run.result
    if not result.plans:
        raise InputError(f"{folder}: no plan was finished, so there is nothing to export. {REMEDY}")
    about = f"{result.scheduler} on {result.name}, with seed {result.seed}"
    caveats = list(run_headline.alarms(result))
    if not result.deadline_enforced:
        caveats.append("The deadline was not enforced.")

    caption = f"One run of {about}. {run_headline.verdict(result)}"
    facts = list(run_wording.facts(result))
    tables = [Table("summary", caption, ["figure", "value"], facts, caveats, text_columns=2)]
    with damage_reported(folder / TIMELINE, REMEDY):
        charts = [_theta_chart(run, about)]
    if any(task.active_steps for task in (*result.tracks, *result.surveys)):
        tables.append(_task_table(result, about)._replace(notes=caveats))
        charts.append(_goal_chart(result, about))
    with damage_reported(folder / SUMMARY, REMEDY):
        paragraph = [
            *method.opening(result.provenance),
            *_describe_run(run),
            *caveats,
            *method.closing(result.provenance),
        ]
    charts = [chart._replace(notes=caveats) for chart in charts]
    return Content("run", tables, charts, paragraph, method.twin_version(result.provenance))


def _task_table(result: Result, about: str) -> Table:
    tasks = [task for task in (*result.tracks, *result.surveys) if task.active_steps]
    tasks.sort(key=lambda task: (-task.theta, task.share_of_goal))
    rows = [
        [
            task.id,
            "track" if isinstance(task, TrackResult) else "survey",
            *map(figure, (task.goal, task.observed_rate, task.theta)),
        ]
        for task in tasks[:_MAX_TASKS_LISTED]
    ]
    which = "The tasks"
    if len(rows) < len(tasks):
        which = f"The {len(rows)} of {len(tasks):,} tasks that add most to Θ,"
    caption = (
        f"{which} in one run of {about}. The goal and what was observed are shares of the task's "
        "active steps."
    )
    return Table("tasks", caption, ["task", "kind", "goal", "observed", "Θ"], rows, text_columns=2)


def _theta_chart(run: StoredRun, about: str) -> Chart:
    thetas = [float(line["standing"]["theta"]) for line in run.lines(TIMELINE)]
    if len(thetas) < run.result.plans:
        raise ValueError(f"it has {len(thetas):,} of {count(run.result.plans, 'plan')}")
    marks = [Mark(plans, theta) for plans, theta in enumerate(thetas[: run.result.plans], 1)]
    caption = f"Θ from the start to the end of each plan, in one run of {about}."
    return Chart("theta", caption, "plans executed", "Θ so far", [Series("", marks, "line")])


def _goal_chart(result: Result, about: str) -> Chart:
    series = [
        Series(name, marks)
        for name, tasks in (("track", result.tracks), ("survey", result.surveys))
        if (marks := [Mark(task.goal, task.observed_rate) for task in tasks if task.active_steps])
    ]
    max_goal = max(mark.x for each in series for mark in each.marks)
    series.append(Series("observed = goal", [Mark(0, 0), Mark(max_goal, max_goal)], "limit"))
    caption = (
        f"The share of its active steps in which each task was observed, in one run of {about}. "
        "A task below the line fell short. So may a survey above it, at some of its frequencies."
    )
    return Chart("goals", caption, "goal", "observed share of steps", series)


def _describe_run(run: StoredRun) -> Iterator[str]:
    result = run.result
    system = run.truth.system
    options = f" (with {method.describe_options(result.options)})" if result.options else ""
    plan_s = steps_to_seconds(system, system.steps_per_plan)
    yield (
        f"The scheduler {result.scheduler}{options} ran on the scenario {result.name} with seed "
        f"{result.seed}, for {count(result.plans, 'plan')} of {format_seconds(plan_s)}."
    )
    yield (
        f"The system had {count(system.nodes, 'node')}, and the scenario "
        f"{count(len(result.tracks), 'track')} and {count(len(result.surveys), 'survey')}."
    )
    if result.deadline_enforced:
        yield f"The deadline for making a plan was {format_seconds(result.deadline_seconds)}."
    yield "The figures are those of this single run, and so have no confidence intervals."
    if digest := (result.provenance or {}).get("scenario_digest"):
        yield f"The scenario's digest is {digest}."
