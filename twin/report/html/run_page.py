"""Lays out the report of a run: a summary, and then its map, tasks, spectrum, plans and charts.

This file writes the text, the controls and an empty element for each plot. The scripts find those
by their ids, and fill them from the numbers that `run_data.py` and `map_data.py` collect.
"""

from pathlib import Path
from typing import Any

from twin.report.folders.run_folder import request_file
from twin.report.folders.stored_run import REMEDY, StoredRun
from twin.report.html import markup
from twin.report.html.map_data import map_data
from twin.report.html.markup import PageContent, plot, section, table, tag
from twin.report.html.run_data import run_data
from twin.report.text import run_headline, run_wording
from twin.study.files import damage_reported
from twin.world.result import Result

# The scripts share one global scope, so their order matters. `run_shared.js` defines what the rest
# use. `task_table.js` selects the first task, so it follows the views that wait for a selection.
_SCRIPTS = (
    "run/record.js",
    "run/plan.js",
    "run/spectrum.js",
    "run/task_detail.js",
    "run/looks.js",
    "run/map.js",
    "run/task_table.js",
    "run/charts.js",
)
_MAX_LARGE_HEADLINE = 120  # characters. A longer headline is set in smaller type.
_TASKS_HTML = """<div class="picker">
<input id="task-search" type="search" placeholder="Name, kind or cause" aria-label="Search">
<span id="task-count"></span></div>
<div class="long"><table id="task-table" class="tasks"><thead></thead><tbody></tbody></table></div>
<div id="life-panel"><h3 id="life-title"></h3><p id="life-note" class="caption"></p>
<div class="plot" id="life"></div><dl id="life-causes"></dl>
<div id="looks-panel"><h3>Bursts against looks</h3>
<div class="picker"><select id="looks-emitter" aria-label="Emitter"></select></div>
<p id="looks-note" class="caption"></p><div id="looks"></div></div></div>"""
_MAP_HTML = """<div class="picker"><button id="map-play" aria-label="Play">▶</button>
<span class="slider"><input id="map-slider" type="range" min="0" aria-label="Time"></span>
<span id="map-time"></span><select id="map-target" aria-label="Track"></select>
<button id="map-zoom">Zoom to it</button></div><div class="plot" id="map"></div>
<p id="map-note" class="caption"></p><div class="plot" id="map-error"></div>"""
_PLAN_PICKER_HTML = """<div class="picker">
<button id="earlier" aria-label="Previous plan">‹</button>
<label>Plan <input id="plan-number" type="number" min="0" value="0"></label>
<button id="later" aria-label="Next plan">›</button>
<span class="slider"><input id="plan-slider" type="range" min="0" value="0" aria-label="Plan">
<span id="plan-marks"></span></span>
<button id="next-trouble" hidden>Next outage or lost plan</button>
<span id="plan-note"></span></div><p id="plan-trouble" class="alarm" hidden></p>"""


def run_content(folder: Path) -> PageContent:
    """Read the run in a folder, and return its page. With no finished plan, it has no plots."""
    run = StoredRun(folder)
    with damage_reported(folder, REMEDY):
        data = run_data(run)
        if run.truth.system.sites:
            data["map"] = map_data(run)
    title = run_wording.heading(run.result)
    summary = _summary(folder, run.result)
    if not data["plansShown"]:
        return PageContent(title, summary, (), {})
    chapters = {
        "Map": _map_section(data),
        "Tasks": _tasks_section(data),
        "Spectrum": _spectrum_section(data),
        "Plans": _plan_section(),
        "Goals": _goal_sections(data),
        "Time": _time_sections(data),
    }
    # The prefix keeps the id of a chapter apart from that of its plot, such as "map".
    body = markup.with_navigation(summary, chapters, id_prefix="to-")
    return PageContent(title, body, _SCRIPTS, data)


def _summary(folder: Path, result: Result) -> str:
    verdict = run_headline.verdict(result)
    size = "long-headline" if len(verdict) > _MAX_LARGE_HEADLINE else "headline"
    parts = [
        tag("p", run_wording.heading(result), "eyebrow"),
        f'<header class="{size}">{tag("h1", verdict)}</header>',
        tag("p", run_wording.explain_theta(result), "caption"),
    ]
    parts += [tag("p", alarm, "alarm") for alarm in run_headline.alarms(result)]
    if result.plans:
        parts.append(table([], run_wording.facts(result), "facts"))
    for failure in result.failures:
        title = f"Plan {failure.plan}: {failure.kind.replace('_', ' ')}"
        text = failure.cause
        request = request_file(folder, failure.plan)
        if request.is_file():
            text += f"\n\nIts request is in {request.relative_to(folder).as_posix()}."
        parts.append(markup.collapsible(title, text))
    return "".join(parts)


def _truncation_note(data: dict[str, Any]) -> str:
    """Return a sentence to end a caption with if the run is too long to draw whole, or else ""."""
    is_truncated = data["plansShown"] < len(data["construction"])
    return f" Only the first {data['plansShown']:,} plans are drawn." if is_truncated else ""


def _map_section(data: dict[str, Any]) -> str:
    if not data.get("map", {}).get("targets"):
        return ""
    caption = (
        "Where each target truly was, and where its track had it, with the ellipse that should "
        "hold it 95% of the time. Red is outside its accuracy. Click a target to choose it, and "
        "drag to zoom."
    )
    return section("The map", caption, _MAP_HTML)


def _tasks_section(data: dict[str, Any]) -> str:
    caption = "Choose a task to see its life. Click a header to sort." + _truncation_note(data)
    return section("Tasks", caption, _TASKS_HTML) if data["tasks"] else ""


def _spectrum_section(data: dict[str, Any]) -> str:
    caption = (
        "Blue is where receivers listened: the darker, the more often. Drag to zoom, down to "
        "single steps, and double-click to return. Click to see that moment's plan."
    )
    caption += _truncation_note(data)
    note = '<p id="spectrum-note" class="caption"></p>'
    return section("The spectrum over time", caption, plot("spectrum"), note)


def _plan_section() -> str:
    caption = (
        "Each bar is a band that one receiver listened to. A track is fixed only where the "
        "nodes line up. The tasks of that moment are in the top row."
    )
    return section("One plan, step by step", caption, _PLAN_PICKER_HTML, plot("plan"))


def _goal_sections(data: dict[str, Any]) -> str:
    parts = []
    if any(task["kind"] == "track" for task in data["tasks"]):
        caption = "The share of its steps in which each track was fixed, furthest short first."
        parts.append(section("Tracks against their goals", caption, plot("tracks")))
    if data["surveys"]:
        caption = "The share of steps in which each frequency was heard. Red is the shortfall."
        parts.append(section("Surveys against their goals", caption, plot("surveys")))
    return "".join(parts)


def _time_sections(data: dict[str, Any]) -> str:
    parts = [section("Θ over time", "Θ if the run had ended at each moment.", plot("theta"))]
    if any(seconds is not None for seconds in data["construction"]):
        caption = "The time from request to reply, on a logarithmic scale."
        parts.append(section("Construction time", caption, plot("construction")))
    return "".join(parts)
