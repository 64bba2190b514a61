"""Lays out the report of a run: its findings, and then the map, the chosen task and the charts.

This file writes the text, the controls and an empty element for each plot. The scripts of
`assets/run/` find those by their ids, and fill them from the numbers that `run_data.py` and
`map_data.py` collect.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from twin.model.system import System
from twin.report.folders.run_folder import request_file
from twin.report.folders.stored_run import REMEDY, StoredRun
from twin.report.html import markup, moments
from twin.report.html.map_data import map_data
from twin.report.html.markup import PageContent, plot, section, table, tag
from twin.report.html.moments import Moment
from twin.report.html.run_data import run_data
from twin.report.html.timeline import Timeline
from twin.report.text import run_headline, run_wording
from twin.report.text.findings import findings
from twin.study.files import damage_reported
from twin.study.garbage import rare_collections
from twin.world.result import Result

_MAX_LARGE_HEADLINE = 120  # characters. A longer headline is set in smaller type.
_CODE = re.compile(r"`(twin \w+|\w+: \w+)`")  # A command or a key, as a finding quotes it.
_CURSOR_BAR_HTML = """<div id="cursor-bar" class="picker"><button id="play">Play</button>
<span class="slider"><input id="cursor" type="range" min="0" aria-label="Time">
<span id="cursor-marks"></span></span><span id="cursor-time"></span>
<select id="speed" class="minor" aria-label="Speed"></select>
<select id="chosen" aria-label="Chosen task"></select></div>"""
_MOMENT_HTML = """<aside><h3 id="moment-title"></h3><dl id="moment"></dl>
<div id="spells"></div></aside>"""
_MAP_HTML = """<div><div class="picker"><button id="map-in" aria-label="Zoom in">+</button>
<button id="map-out" aria-label="Zoom out">−</button>
<button id="map-target">Zoom to the track</button><button id="map-all">Show all</button></div>
<div class="plot" id="map"></div><p id="map-key" class="key"></p>
<p id="map-note" class="caption"></p></div>"""
_ACCURACY_HTML = """<div id="accuracy-panel" class="unbroken"><h3 id="accuracy-title"></h3>
<p id="accuracy-note" class="caption"></p><div id="accuracy"></div>
<dl id="accuracy-causes" class="causes"></dl></div>"""
_LIFE_HTML = """<div id="life-panel" class="unbroken"><h3 id="life-title"></h3>
<p id="life-note" class="caption"></p><div id="life"></div><div id="life-survey"></div>
<dl id="life-causes" class="causes"></dl></div>"""
_LOOKS_HTML = """<div id="looks-panel" class="unbroken"><h3>Bursts against looks</h3>
<div class="picker"><select id="looks-emitter" aria-label="Emitter"></select></div>
<p id="looks-note" class="caption"></p><div id="looks"></div></div>"""
_TASKS_HTML = """<div class="picker">
<input id="task-search" type="search" placeholder="Name, kind or cause" aria-label="Search">
<span id="task-count"></span></div>
<div class="long"><table id="task-table" class="tasks"><thead></thead><tbody></tbody></table>
</div>"""
_SPECTRUM_HTML = """<div class="picker"><button id="spectrum-in">Zoom to the cursor</button>
<button id="spectrum-all">Show all</button></div><div class="plot" id="spectrum"></div>
<p id="spectrum-note" class="caption"></p>"""
_PLAN_HTML = """<div class="picker">
<button id="earlier" aria-label="Previous plan">‹</button>
<label>Plan <input id="plan-number" type="number" min="0" value="0"></label>
<button id="later" aria-label="Next plan">›</button>
<button id="next-trouble" hidden>Next outage or lost plan</button></div>
<p id="plan-note" class="caption"></p><div class="plot" id="plan"></div>"""


def run_content(folder: Path) -> PageContent:
    """Read the run in a folder, and return its page. With no finished plan, it has no plots."""
    run = StoredRun(folder)
    result = run.result
    title = run_wording.heading(result)
    if not result.plans:
        return PageContent(title, _headline(result) + _failures(folder, result), (), {})
    with damage_reported(folder, REMEDY), rare_collections():
        timeline = Timeline(run)
        found = moments.main_moments(run, timeline)
        data = run_data(run, timeline, found)
        if run.truth.system.sites:
            data["map"] = map_data(run)
    has_map = bool(data.get("map", {}).get("targets"))
    chapters = {
        "Map" if has_map else "Timeline": _chosen_task_section(has_map) if data["tasks"] else "",
        "Tasks": _tasks_section(data),
        "Spectrum": _spectrum_section(),
        "Plans": _plan_section(),
        "Goals": _goal_sections(data),
        "Time": _time_sections(data),
        "Figures": _figures_section(folder, result),
    }
    summary = _headline(result) + _findings_list(run.truth.system, found)
    # The prefix keeps the id of a chapter apart from that of its plot, such as "map".
    body = markup.with_navigation(summary, chapters, id_prefix="to-", controls=_CURSOR_BAR_HTML)
    return PageContent(title, body, ("run/main.js",), data, styles=("run/run.css",))


def _headline(result: Result) -> str:
    verdict = run_headline.verdict(result)
    size = "long-headline" if len(verdict) > _MAX_LARGE_HEADLINE else "headline"
    parts = [
        tag("p", run_wording.heading(result), "eyebrow"),
        f'<header class="{size}">{tag("h1", verdict)}</header>',
        tag("p", run_wording.explain_theta(result), "caption"),
    ]
    texts = [finding.text for finding in findings(result)]
    for alarm in run_headline.alarms(result):
        # A finding that opens with the alarm goes on to give the remedy.
        parts.append(tag("p", next((x for x in texts if x.startswith(alarm)), alarm), "alarm"))
    return "".join(parts)


def _findings_list(system: System, found: Sequence[Moment]) -> str:
    """Return the findings, each with a link in the form that `assets/run/address.js` reads."""
    items = []
    for text, step, task, chapter in found:
        time = None if step is None else moments.seconds(system, step)
        place = {"t": time, "task": task, "at": chapter}
        address = urlencode({key: value for key, value in place.items() if value}, errors="replace")
        link = markup.link(f"Show {time} s" if time else "Show", f"#{address}") if address else ""
        words = _CODE.sub(r"<code>\1</code>", tag("span", text))
        items.append(f"<li>{words} {link}</li>")
    return f'<ol id="findings" aria-label="Findings">{"".join(items)}</ol>' if items else ""


def _chosen_task_section(has_map: bool) -> str:
    """Return the map, or else the chosen task's timeline, beside that task's present state."""
    first, rest = (_MAP_HTML, _ACCURACY_HTML + _LIFE_HTML) if has_map else (_LIFE_HTML, "")
    beside = f'<div class="beside unbroken">{first}{_MOMENT_HTML}</div>'
    return f'<section id="chosen-task">{beside}{rest}{_LOOKS_HTML}</section>'


def _tasks_section(data: dict[str, Any]) -> str:
    caption = "Click a task to choose it, or a header to sort."
    return section("All tasks", caption, _TASKS_HTML) if data["tasks"] else ""


def _spectrum_section() -> str:
    caption = (
        "Blue is where receivers listened: the darker, the more often. With a mouse, drag to "
        "zoom. A click moves the cursor, and a click on a fix chooses its track too."
    )
    return section("The spectrum over time", caption, _SPECTRUM_HTML)


def _plan_section() -> str:
    caption = (
        "Each bar is a band that one receiver listened to, with node 1 at the top of each step. A "
        "track is fixed only where the nodes line up. The tasks are in the top row."
    )
    return section("The plan at the cursor", caption, _PLAN_HTML)


def _goal_sections(data: dict[str, Any]) -> str:
    parts = []
    if any(task["kind"] == "track" for task in data["tasks"]):
        caption = "The share of its goal that each track met, least first. Click one to choose it."
        parts.append(section("Tracks against their goals", caption, plot("tracks")))
    if data["surveys"]:
        caption = (
            "The share of steps in which each frequency was heard. With a mouse, drag to zoom."
        )
        parts.append(section("Surveys against their goals", caption, plot("surveys")))
    return "".join(parts)


def _time_sections(data: dict[str, Any]) -> str:
    parts = [section("Θ over time", "Θ if the run had ended at each moment.", plot("theta"))]
    if any(seconds is not None for seconds in data["construction"]):
        caption = (
            "The time from request to reply, on a logarithmic scale. In a long run, a point is the "
            "slowest of several plans."
        )
        parts.append(section("Construction time", caption, plot("construction")))
    return "".join(parts)


def _figures_section(folder: Path, result: Result) -> str:
    figures = table([], run_wording.facts(result), "facts")
    return section("The run in figures", "", figures, _failures(folder, result))


def _failures(folder: Path, result: Result) -> str:
    """Return the cause of each lost plan that the summary lists."""
    parts = []
    for failure in result.failures:
        title = f"Plan {failure.plan}: {failure.kind.replace('_', ' ')}"
        text = failure.cause
        request = request_file(folder, failure.plan)
        if request.is_file():
            text += f"\n\nIts request is in {request.relative_to(folder).as_posix()}."
        parts.append(markup.collapsible(title, text))
    return "".join(parts)
