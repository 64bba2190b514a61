"""The words and layout of a run's report."""

from pathlib import Path

from twin.report import wording
from twin.report.html.markup import Content, plot, section, table, tag
from twin.report.html.run_data import run_data
from twin.report.stored_run import REMEDY, StoredRun
from twin.study.files import damage_reported

_PICKER = """<div class="picker">
<button id="earlier" aria-label="Previous plan">‹</button>
<label>Plan <input id="plan-number" type="number" min="0" value="0"></label>
<button id="later" aria-label="Next plan">›</button>
<input id="plan-slider" type="range" min="0" value="0" aria-label="Plan">
<span id="plan-note"></span></div>"""


def run_content(folder: Path) -> Content:
    run = StoredRun(folder)
    with damage_reported(folder, REMEDY):
        data = run_data(run)
    result = run.result
    parts = [tag("p", wording.heading(result), "eyebrow"), tag("h1", wording.verdict(result))]
    parts += [tag("p", alarm, "alarm") for alarm in wording.alarms(result)]
    if result.plans:
        parts.append(table([], wording.facts(result), "facts"))
    for failure in result.failures:
        title = tag("summary", f"Plan {failure.plan}: {failure.kind.replace('_', ' ')}")
        parts.append(f"<details>{title}{tag('pre', failure.cause)}</details>")
    if not data["plansShown"]:
        return Content(wording.heading(result), "".join(parts), (), {})

    cut = data["plansShown"] < len(data["construction"])
    parts += [
        section(
            "The spectrum over time",
            "Blue is where receivers listened: the darker, the more often. Drag to zoom, down to "
            "single steps, and double-click to return. Click to see that moment's plan."
            + (f" Only the first {data['plansShown']:,} plans are drawn." if cut else ""),
            plot("spectrum"),
        ),
        section(
            "One plan, step by step",
            "Each bar is a band that one receiver listened to. A track is fixed only where all "
            "nodes line up. The tasks of that moment are in the top row.",
            _PICKER,
            plot("plan"),
        ),
    ]
    if data["tracks"]:
        caption = "The share of its steps in which each track was fixed, furthest short first."
        parts.append(section("Tracks against their goals", caption, plot("tracks")))
    if data["surveys"]:
        caption = "The share of steps in which each frequency was heard. Red is the shortfall."
        parts.append(section("Surveys against their goals", caption, plot("surveys")))
    parts.append(section("Θ over time", "Θ if the run had ended at each moment.", plot("theta")))
    if any(seconds is not None for seconds in data["construction"]):
        caption = "The time from request to reply, on a logarithmic scale."
        parts.append(section("Construction time", caption, plot("construction")))
    return Content(
        wording.heading(result), "".join(parts), ("plan.js", "spectrum.js", "charts.js"), data
    )
