"""Lays out one frame of the live view. No meaning rests on colour alone."""

import math

from rich.cells import cell_len
from rich.text import Text

from twin.model.band import SECOND
from twin.model.units import format_seconds
from twin.report.formatting import count, figure, percent
from twin.report.terminal.watch.receivers import receivers_panel
from twin.report.terminal.watch.spectrum import STYLES, spectrum_panel
from twin.report.terminal.watch.state import ALARM, Line, WatchState

_ASCII = str.maketrans(dict(zip("░◆█─│–·…", ":X#-|-.~", strict=True)) | {"Θ": "Theta"})
_BAR_COLUMNS = 10
_MIN_PANEL_LINES = 3  # with the heading


def frame(state: WatchState, width: int, height: int, is_ascii: bool = False) -> list[Text]:
    """Return the lines of the view, cut to a terminal of this size.

    The status comes first. A short terminal then loses the events, the spectrum and the receivers,
    in that order. In a tall one, the spectrum takes most of the room.
    """
    lines = _status(state, has_bars=width >= 70)
    footer: list[Line] = [[(f"scheduler: {state.printed}", "dim")]] if state.printed else []
    spare = height - len(lines)
    panels = []
    if spare >= 2:
        panels.append(receivers_panel(state, width, max(1, spare // 2)))
        spare -= 1 + len(panels[0][1])
    event_lines = max(_MIN_PANEL_LINES, spare // 3) if spare >= 2 * _MIN_PANEL_LINES else 0
    if spare >= _MIN_PANEL_LINES:
        panels.append(spectrum_panel(state, width, spare - event_lines - 1))
    if event_lines:
        latest = state.events[::-1][: event_lines - 1 - len(footer)]
        events: list[Line] = [[(event_line(state, *event), "")] for event in latest]
        panels.append(("Latest events", events + footer))
    for heading, body in panels:
        words = [(f"{word} ", STYLES.get(word, "bold")) for word in heading.split(" ")]
        lines += [[*words, ("─" * (width - len(heading) - 1), "dim")], *body]

    texts = []
    for line in lines[:height]:
        text = Text.assemble(*((_in_ascii(part) if is_ascii else part, s) for part, s in line))
        text.truncate(width, overflow="crop" if is_ascii else "ellipsis")
        texts.append(text)
    return texts


def event_line(state: WatchState, time_s: float, wording: str) -> str:
    return f"{state.in_seconds(time_s):>9} {wording}"


def status_line(state: WatchState) -> str:
    """Return the status as one plain line, for a log."""
    status = (
        f"plan {state.plans}/{state.truth.scenario.plans}, Θ so far {figure(state.theta().theta)}"
    )
    status += f", planning {_planning(state)[1]}" + "".join(f", {a}" for a in _alarms(state))
    return event_line(state, state.elapsed_s, status)


def _status(state: WatchState, has_bars: bool) -> list[Line]:
    """Return the lines on progress, on Θ and on planning."""

    def gauge(label: str, share: float, text: str) -> Line:
        filled = math.floor(min(share, 1) * _BAR_COLUMNS)
        bar = [("█" * filled, "cyan"), ("·" * (_BAR_COLUMNS - filled) + " ", "dim")]
        return [*(bar if has_bars else []), (f"{label} ", "bold"), (text, "")]

    scenario = state.truth.scenario
    theta = state.theta()
    unmet = theta.theta / theta.demand if theta.demand else 0
    progress = f"{state.plans}/{scenario.plans} at {state.in_seconds(state.elapsed_s)}"
    first = gauge("Plan", state.plans / scenario.plans, progress)
    for alarm in _alarms(state):
        first += [("  ", ""), (alarm, ALARM)]
    return [
        [*first, (f"  {state.title} · seed {scenario.seed}", "dim")],
        gauge("Θ so far", unmet, f"{figure(theta.theta)}: {percent(unmet)} of the demand unmet"),
        gauge("Planning", *_planning(state)),
    ]


def _planning(state: WatchState) -> tuple[float, str]:
    """Return the share of the deadline that the running plan took, and the times in words."""
    deadline_s = state.truth.scenario.deadline / SECOND
    taken_s = state.step.outcome.seconds if state.step else None
    text = "–" if taken_s is None else format_seconds(taken_s)
    text += f", max {format_seconds(state.max_construction_s)}"
    text += f", deadline {format_seconds(deadline_s)}"
    if state.is_in_process:
        text += " (not enforced)"
    if state.waited_s:
        text += f"; waiting for {state.waited_s:.0f} s"
    return (taken_s or 0) / deadline_s, text


def _alarms(state: WatchState) -> list[str]:
    lost = [f"{count(state.lost_plans, 'plan')} LOST"] if state.lost_plans else []
    return lost + ([count(state.stand_ins, "stand-in")] if state.stand_ins else [])


def _in_ascii(text: str) -> str:
    """Return ASCII, with a "?" for each column of any character that has no stand-in."""
    return "".join(c if c.isascii() else "?" * cell_len(c) for c in text.translate(_ASCII))
