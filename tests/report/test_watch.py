"""The live view of `twin run --watch`."""

import contextlib
import fcntl
import os
import pty
import re
import signal
import struct
import subprocess
import sys
import termios

import pytest

from tests.support.worlds import ROGUES, SMALL, drive, mhz, parked, scenario
from twin.hosting.replies import plan_from_return_value
from twin.model.outcome import Failure, Outcome
from twin.report.terminal.watch import display
from twin.report.terminal.watch.frame import frame
from twin.report.terminal.watch.state import WatchState
from twin.study.trial import Trial
from twin.world.records import Event
from twin.world.summary import summarize
from twin.world.world import World

ON_TARGET = parked(mhz(1000, 1100))
NAMES = ["[red]Hill\x1b[2J", "東京", *(f"site {number}" for number in range(3, 31))]
LARGE = {
    "plans": 1,
    "system": {
        "nodes": 30,
        "receivers_per_node": 4,
        "sites": [
            {"name": name, "lat": 50 + index / 100, "lon": 15 + index % 5 / 10, "height": 500}
            for index, name in enumerate(NAMES)
        ],
    },
    "surveys": [{"id": "a\nb{0}", "goal": 0.1, "band": [60, 60000], "appear": 1}],
    "faults": [{"node": 2, "from": 1}, {"node": 30, "receiver": 3, "from": 1}],
}


def watched(source, planner=ON_TARGET, realtime=True):
    """Return the view's state after a whole run, in which each plan took 15 s to make."""
    trial = Trial(scenario(source), "mine")
    state = WatchState(trial, realtime)
    world = World(
        trial.truth,
        lambda record: isinstance(record, Event) and state.add_event(record),
        on_step=state.add_step,
    )
    while not world.done:
        reply = planner(world.request)
        if not isinstance(reply, Failure):
            reply = plan_from_return_value(reply, trial.truth.system)
        world.advance(Outcome(reply, 15.0))
    return state


def drawn(state, width=80, height=24, is_ascii=False):
    return "\n".join(line.plain.rstrip() for line in frame(state, width, height, is_ascii))


@pytest.fixture(scope="module")
def large():
    return watched(LARGE)


def test_a_frame_shows_the_receivers_the_fixes_an_outage_and_a_lost_plan():
    def planner(request):
        cause = "Traceback (most recent call last):\n  ...\nKeyError: 7"
        return Failure(1, "crash", cause) if request.plan == 1 else ON_TARGET(request)

    source = "name: demo\n" + SMALL + "faults: [{node: 2, from: 6}]"
    expected = """\
██████████ Plan 4/4 at 8.0 s  1 plan LOST  demo · mine · seed 1
███······· Θ so far 0.300: 37% of the demand unmet
██········ Planning 15 s, max 15 s, deadline 60 s
Receivers, in MHz   * has gaps   2 DOWN ────────────────────────────────────────
1: 1000–1100     idle
2: DOWN          DOWN
3: 1000–1100     idle
4: 1000–1100     idle
Spectrum, a row for each plan   ░ listened   ◆ fix ─────────────────────────────
      MHz │1010        │2608        │4206        │5804        │7402
    6.0 s ░                                                                 DOWN
    4.0 s ◆
    2.0 s ◆                                                                 LOST
    0.0 s ◆


Latest events ──────────────────────────────────────────────────────────────────
    6.0 s node 2 went DOWN
    2.0 s plan 1 was LOST to a crash: KeyError: 7
    0.2 s first fix of t"""
    assert drawn(watched(source, planner, realtime=False), height=20) == expected


def test_in_real_time_a_fix_is_drawn_in_its_own_step_and_at_its_frequency():
    def planner(request):
        idle = parked()(request)
        return [*idle[:8], parked(mhz(1500, 1600))(request)[0], idle[9]]

    source = "plans: 1\nsurveys: [{id: s, goal: 0.1, band: [1000, 1650]}]\n"
    source += "tracks: [{id: t, goal: 0.5, emitters: [{band: [1520, 1530]}]}]"
    rows = re.findall(r"^    1\.[468] s ?(.*)", drawn(watched(source, planner)), re.MULTILINE)
    # The strip has 65 columns, of 10 MHz each.
    assert rows[:3] == ["", " " * 50 + "░░◆░░░░░░░", ""]


def test_thirty_nodes_of_four_fit_a_standard_terminal(large):
    text = drawn(large)
    assert text.count("1.05") == 29
    assert " 2: DOWN DOWN DOWN DOWN" in text
    assert "30: 1.05 idle DOWN idle" in text
    assert "logarithmic" in text
    assert "9 more nodes" in drawn(large, height=17)


def test_names_and_output_stay_text(large):
    large.add_output("first\n\x1b]0;title\x07[bold]")
    text = drawn(large, 200, 60)
    assert r" 1 [red]Hill\x1b…: 1000–1100" in text
    assert "node 2 (東京) went DOWN" in text
    assert "node 30 (site 30) receiver 3 went DOWN" in text
    assert r"survey a\nb{0} appeared" in text
    assert r"scheduler: \x1b]0;title\x07[bold]" in text


@pytest.mark.parametrize("is_ascii", [False, True])
def test_a_frame_never_exceeds_the_terminal(large, is_ascii):
    before_the_first_step = WatchState(Trial(scenario(SMALL), "mine"), realtime=True)
    sizes = [(1, 1), (12, 40), (300, 90), *((40, height) for height in range(2, 18))]
    for state in (large, before_the_first_step):
        for width, height in sizes:
            lines = frame(state, width, height, is_ascii)
            assert 0 < len(lines) <= height
            assert max(line.cell_len for line in lines) <= width
            assert not is_ascii or all(line.plain.isascii() for line in lines)


def test_a_span_of_one_megahertz_has_distinct_labels():
    source = "plans: 1\nsystem: {nodes: 1, receivers_per_node: 1, shapes: [[0.1]]}\n"
    source += "surveys: [{id: s, goal: 0.1, band: [9400, 9401]}]"
    text = drawn(watched(source, parked(mhz(9400.2, 9400.3))))
    assert "1: 9400.20–9400.30" in text
    assert re.findall(r"│(\S+)", text) == ["9400.00", "9400.20", "9400.40", "9400.60", "9400.80"]


def test_asking_for_theta_after_every_step_changes_no_result():
    source = SMALL + "  - {id: brief, goal: 0.3, band: [900, 1500], appear: 0.5, vanish: 4.7}\n"
    source += "arrivals: {rate: 60/min, lifetime: 1.5, band: [1000, 1400], goal: 0.3}"
    thetas = []
    world = World(
        Trial(scenario(source), "test").truth,
        on_step=lambda step: thetas.append(step.running_theta().theta),
    )
    while not world.done:
        world.advance(Outcome(plan_from_return_value(ON_TARGET(world.request), world.truth.system)))
    unwatched, _ = drive(source, ON_TARGET)
    assert summarize(world, "test", {}, False).to_dict() == unwatched.to_dict()
    assert (len(thetas), thetas[-1]) == (40, unwatched.theta)


def test_watching_changes_no_byte_and_a_pipe_gets_plain_lines(cli, write, tmp_path, monkeypatch):
    monkeypatch.setattr(display, "_SLOW_INTERVAL_S", 0)  # Θ is then asked for after every plan.
    monkeypatch.setattr(display, "_INTERVAL_OVER_COST", 0)
    source = SMALL.replace("deadline: 60", "deadline: 60, latency: 0.5")
    path = write(source + "faults: [{node: 2, from: 1, until: 3}]")
    plain = cli("run", path, "--json", "--out", "plain")
    shown = cli("run", path, "--json", "--out", "shown", "--watch")

    def files(folder):
        return {file.name: file.read_bytes() for file in (tmp_path / folder).iterdir()}

    assert (shown.code, shown.out) == (0, plain.out)
    assert files("shown") == files("plain")
    assert "    1.0 s node 2 went DOWN\n" in shown.err
    assert "    3.0 s node 2 came back\n" in shown.err
    assert "    8.0 s plan 4/4, Θ so far " in shown.err
    assert "\x1b" not in shown.err


def test_a_signal_gives_the_terminal_back_with_the_held_output_and_the_partial_result(write):
    leader, follower = pty.openpty()
    fcntl.ioctl(follower, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    command = [sys.executable, "-m", "twin", "run", write(SMALL), "--watch", "--in-process"]
    command += ["--plans", "100000", "--scheduler", f"{ROGUES}:Rogue"]
    command += ["--option", "vice=print_to_stdout"]
    environment = os.environ | {"TERM": "xterm"}
    shown = b""
    with subprocess.Popen(command, stdout=follower, stderr=follower, env=environment) as process:
        os.close(follower)
        while b"scheduler: " not in shown:
            shown += os.read(leader, 2**16)
        process.send_signal(signal.SIGTERM)
        with contextlib.suppress(OSError):
            while chunk := os.read(leader, 2**16):
                shown += chunk
    os.close(leader)

    view, after = shown.decode().split("\x1b[?1049l")  # It leaves the alternate screen.
    assert process.returncode == 130
    assert re.findall(r"\x1b\[\?25[hl]", shown.decode())[-1] == "\x1b[?25h"  # The cursor shows.
    assert "Receivers" in view
    assert "from the descriptor" not in view.replace("scheduler: from the descriptor", "")
    assert "from the descriptor" in after
    assert "from print" in after
    assert "Partial" in after
