"""Tests the summary that a run prints in a terminal."""

import json
import re
from dataclasses import replace

import pytest

import twin
from tests.support.worlds import SCENARIOS, SMALL, drive, parked
from twin.report.terminal import console
from twin.report.terminal.run_summary import show_result
from twin.report.text import run_wording
from twin.report.text.findings import findings


@pytest.fixture
def on_terminal(monkeypatch):
    """Return a function that gives the lines of a result's summary, on a terminal of some width."""
    monkeypatch.setattr(console.stdout, "_force_terminal", True)

    def show(result, width=80, verbose=False):
        monkeypatch.setattr(console.stdout, "_width", width)
        with console.stdout.capture() as captured:
            show_result(result, verbose)
        return re.sub(r"\x1b\[[\d;]*m", "", captured.get()).splitlines()

    return show


def short_run(name, plans):
    path = SCENARIOS / f"{name}.yaml"
    return twin.run(twin.load(path, {"plans": plans}), scheduler="sweep", in_process=True)


@pytest.fixture(scope="module")
def mountains():
    return short_run("mountains", 10)


@pytest.mark.parametrize("name", ["crowded_band", "scanning", "air_picture"])
def test_the_summary_fits_one_screen_with_the_prompt(on_terminal, name):
    lines = on_terminal(short_run(name, 5))
    assert len(lines) <= 23
    assert max(map(len, lines)) <= 80


def test_a_narrow_terminal_breaks_no_word(on_terminal, mountains):
    narrow = on_terminal(mountains, 50)
    assert max(map(len, narrow)) <= 50
    assert findings(mountains)[0].text in " ".join(" ".join(narrow).split())


def test_verbose_has_every_finding_and_figure(on_terminal, mountains):
    text = " ".join(" ".join(on_terminal(mountains, verbose=True)).split())
    assert len(findings(mountains)) > 3
    assert all(finding.text in text for finding in findings(mountains))
    assert all(f"{label} {fact}" in text for label, fact in run_wording.facts(mountains))
    assert "Furthest short" in text
    assert "Least held" in text


@pytest.mark.parametrize("errors", [1, 900])
def test_an_alarm_is_shown_once_whether_or_not_it_is_a_main_finding(on_terminal, mountains, errors):
    result = replace(mountains, plans=1000, scheduler_errors=errors)
    assert ("crashed" in findings(result)[0].text) == (errors > 1)
    assert "\n".join(on_terminal(result)).count("crashed or were illegal") == 1


def test_the_name_of_a_task_stays_text(on_terminal):
    name = "[red]\x1b[2J\n{0}"
    tracks = [{"id": name, "goal": 1, "emitters": [{"band": [1010, 1020]}]}]
    result, _ = drive({"plans": 1, "tracks": tracks}, parked())
    text = "\n".join(on_terminal(result, verbose=True))
    assert r"track '[red]\x1b[2J\n{0}'" in text
    assert "\x1b" not in text


def test_run_and_replay_take_verbose_and_json_ignores_it(cli, write):
    path = write(SMALL)
    ran = cli("run", path, "--in-process", "--out=out", "--verbose")
    assert "Longest gap" in ran.out
    assert "Longest gap" not in cli("replay", path, "out").out
    assert "Longest gap" in cli("replay", path, "out", "--verbose").out
    assert json.loads(cli("replay", path, "out", "--verbose", "--json").out)["plans"] == 4
