"""Prints the summary of one run, which fits a screen of 80 × 24 unless it is verbose."""

import math
from pathlib import Path

import numpy as np
from rich.text import Text

from twin.model.units import format_frequency, format_metres, format_seconds
from twin.report.folders.run_folder import request_file
from twin.report.formatting import figure, percent
from twin.report.terminal.console import note, say, stdout, warn
from twin.report.terminal.tables import show_facts, show_table
from twin.report.text import cause_wording, run_headline, run_wording
from twin.report.text.findings import findings
from twin.world.result import CoverageStrip, Result, TaskResult, TrackResult

_MAX_FINDINGS_SHOWN = 3
_MAX_TASKS_SHOWN = 5
_LABEL_WIDTH = 9  # of the main facts, with which the sparkline is aligned
_TASK_HEADERS = ("Furthest short", "kind", "goal", "observed", "Θ", "longest gap", "why unfixed")
_ACCURACY_HEADERS = (
    "Least held",
    "held",
    "tracked",
    "RMS",
    "fix RMS",
    "first fix",
    "max gap",
    "mainly",
)

_BARS = "·▁▂▃▄▅▆▇█"  # The dot is only for frequencies that were never heard.
_SPARKLINE_WIDTHS = (120, 60, 40, 30, 20)  # Each divides the 120 rates of a `CoverageStrip`.
_MIN_SPARKLINE_WIDTH = 10
_SPARKLINE_LABELS_WIDTH = 25


def show_result(result: Result, verbose: bool = False) -> None:
    """Print the verdict, the main findings and the main figures, or with `verbose` all of them."""
    shown = findings(result)[: None if verbose else _MAX_FINDINGS_SHOWN]
    alarms = list(run_headline.alarms(result))
    say(run_wording.heading(result), "dim")
    say(run_headline.verdict(result), "bold")
    for alarm in alarms:
        if not any(alarm in finding.text for finding in shown):
            say(alarm, "bold red")
    if not result.plans:
        return
    if shown:
        stdout.print()
    for number, finding in enumerate(shown, 1):
        is_alarm = finding.text.startswith(tuple(alarms))
        say(finding.text, "bold red" if is_alarm else "", bullet=f"{number}. ")
    if verbose:
        _show_details(result)
    else:
        stdout.print()
        show_facts(run_wording.main_facts(result), _LABEL_WIDTH)
    if result.coverage:
        stdout.print(_coverage_sparkline(result.coverage, stdout.width))
    if not verbose:
        say("Add --verbose for every finding and figure, and the tasks furthest short.", "dim")


def _show_details(result: Result) -> None:
    """Print each group of figures, the tasks furthest short, and the tracks furthest outside."""
    groups = run_wording.fact_groups(result)
    label_width = max(len(label) for facts in groups.values() for label, _ in facts)
    for title, facts in groups.items():
        stdout.print()
        say(title, "bold")
        show_facts(facts, label_width)
    worst_first = sorted((*result.tracks, *result.surveys), key=lambda task: -task.theta)
    rows = [_task_row(task) for task in worst_first[:_MAX_TASKS_SHOWN] if task.theta]
    if rows:
        stdout.print()
        show_table(_TASK_HEADERS, rows, text_columns=2)
    not_held = sorted(
        run_headline.tracks_not_held(result),
        key=lambda track: (track.held_share or 0, -track.active_steps),
    )
    if not_held:
        stdout.print()
        show_table(_ACCURACY_HEADERS, map(_accuracy_row, not_held[:_MAX_TASKS_SHOWN]))
    if result.coverage:
        stdout.print()


def show_failures(result: Result, folder: Path | None) -> None:
    """Print the first lost plan of each kind, and how to reproduce one.

    This goes to standard error, so that those who use `--json` see it too.

    Args:
        folder: The run's folder, or None if it was not saved.
    """
    if not result.failures:
        return
    for kind in dict.fromkeys(failure.kind for failure in result.failures):
        first = next(failure for failure in result.failures if failure.kind == kind)
        warn(f"plan {first.plan}: {kind.replace('_', ' ')}: {first.cause}")
    if folder:
        saved = request_file(folder, result.failures[0].plan)
        note(f"To have that request again: twin.load_request({str(saved)!r})")
    elif result.scheduler == "replay" or "exec:" in result.scheduler:  # It may follow a label.
        note("With --out DIR, the request is kept.")
    else:
        note("With --out DIR, the request is kept. With --in-process, a debugger can step in.")


def _task_row(task: TaskResult) -> list[str]:
    figures = [figure(task.goal), figure(task.observed_rate), figure(task.theta)]
    if not isinstance(task, TrackResult):
        return [task.id, "survey", *figures, "", ""]
    gap = format_seconds(task.longest_gap_seconds)
    main_cause = cause_wording.describe_shares(task.unfixed_steps, max_causes=1)
    return [task.id, "track", *figures, gap, main_cause]


def _accuracy_row(track: TrackResult) -> list[str]:
    causes = track.outside_steps or {}
    shares = (track.held_share, track.tracked_share)
    errors_m = (track.position_rmse_m, track.fix_rmse_m)
    times_s = (track.time_to_first_fix_seconds, track.longest_gap_seconds)
    return [
        track.id,
        *("–" if share is None else percent(share) for share in shares),
        *("–" if error_m is None else format_metres(error_m) for error_m in errors_m),
        *("–" if time_s is None else format_seconds(time_s) for time_s in times_s),
        cause_wording.label(max(causes, key=causes.__getitem__, default="–")),
    ]


def _coverage_sparkline(coverage: CoverageStrip, line_width: int) -> Text:
    """Draw in one line how often each frequency was heard, relative to the most often heard."""
    low = format_frequency(coverage.low_hz)
    high = format_frequency(coverage.high_hz)
    room = line_width - len(low) - len(high) - _SPARKLINE_LABELS_WIDTH
    width = next((size for size in _SPARKLINE_WIDTHS if size <= room), _MIN_SPARKLINE_WIDTH)
    rates = [float(part.mean()) for part in np.array_split(np.array(coverage.rates), width)]
    max_rate = max(rates) or 1
    bars = "".join(_BARS[math.ceil(rate / max_rate * (len(_BARS) - 1))] for rate in rates)
    scale = f"  █ = {percent(max_rate)}" if any(rates) else ""
    return Text.assemble(
        ("Coverage   ", "dim"), f"{low} ", (bars, "cyan"), f" {high}", (scale, "dim")
    )
