"""How a comparison is reported, on its page and in the terminal."""

import csv
import json
import shutil

import pytest
from scipy import stats

import twin
from tests.support.pages import cut_off, traces
from tests.support.processes import in_terminal
from tests.support.studies import FIVE_TARGETS, Lazy
from tests.support.worlds import ROGUES, SMALL, scenario
from twin.report.terminal.studies import show_comparison
from twin.report.text import comparison_verdict
from twin.schedulers.greedy import Greedy
from twin.schedulers.sweep import Sweep

WORLD = "name: w\nplans: 3\nscheduler: {deadline: 60}\ngenerate: {tracks: 10, surveys: 3}\n"
ROGUE = f"{ROGUES}:Rogue"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Provide the folder and result of a sweep, in which one of two schedulers loses a plan."""
    folder = tmp_path_factory.mktemp("study")
    comparison = twin.compare(
        scenario(WORLD),
        ["sweep", ROGUE],
        2,
        options={"vice": "raise_error"},
        sweep={"system.receivers_per_node": [3, 1]},
        bound=True,
        jobs=2,
        out=folder,
        report=True,
    )
    return folder, comparison


def test_a_sweep_over_a_number_is_one_chart_with_intervals(visit, study):
    folder, comparison = study
    page = visit(folder / "report.html")
    lines = traces(page, "curves-0")
    assert list(lines) == ["sweep", f"{ROGUE} vice=raise_error", "lower bound"]
    thetas = [r.theta for r in comparison.runs if (r.scheduler, r.scenario[-1]) == ("sweep", "1")]
    interval = stats.ttest_1samp(thetas, 0).confidence_interval()
    mean = lines["sweep"]["y"][0]
    margin = lines["sweep"]["error_y"]["array"][0]
    assert lines["sweep"]["x"] == [1, 3]
    assert (mean - margin, mean + margin) == pytest.approx(interval)


def test_each_seed_is_a_dot_and_failures_show_their_cause(visit, study):
    page = visit(study[0] / "report.html")
    first = page.locator(".strips").first
    assert first.locator(".name").all_inner_texts()[::2] == ["sweep", "lower bound"]
    assert first.locator(".dot").count() == 6
    assert "ZeroDivisionError" in page.inner_text("#failures")
    assert "× best is how many times worse" in page.inner_text("#standings")


def test_nothing_is_cut_off_on_a_phone(visit, study):
    assert cut_off(visit(study[0] / "report.html", width=390)) == []


def test_any_compared_run_opens_as_a_full_report(visit, cli, study, tmp_path):
    folder = shutil.copytree(study[0], tmp_path / "c")
    run = study[1].runs[-1]
    assert "names 2 runs" in cli("report", folder, "--run", "sweep:1").err
    assert cli("report", folder, "--run", run.key[:8]).code == 0
    opened = json.loads((folder / "opened" / run.key / "summary.json").read_text())
    stored = json.loads((folder / "runs" / f"{run.key}.json").read_text())["answer"]
    del opened["provenance"]["checksum"], stored["provenance"]["checksum"]  # It covers the bound.
    assert opened == stored | {"bound": run.bound}
    assert twin.load_request(folder / "opened" / run.key / "failures/plan-1.json").plan == 1
    page = visit(folder / "report.html")
    page.click("#runs a")
    page.wait_for_selector("#life .trace", state="attached")
    assert page.inner_text("h1").startswith(f"Θ is {run.theta:.3f}")

    (folder / "runs" / f"{run.key}.jsonl.gz").write_text("{}")
    assert "jsonl.gz" in cli("report", folder, "--run", run.key).err


def test_the_terminal_breaks_no_word_at_80_columns(study, write):
    flags = ["--scheduler=sweep", f"--scheduler={ROGUE}", "--option=vice=raise_error", "--seeds=2"]
    flags += ["--sweep=system.receivers_per_node=3,1", "--bound", "--out", study[0], "--report"]
    shown = in_terminal("compare", write(WORLD), *flags)
    assert "Resuming: 12 of 12" in shown
    assert all(len(line) <= 80 or " " not in line.strip() for line in shown.splitlines())
    assert shown.count("rogues.py:") == shown.count(ROGUE) > 4
    assert "ZeroDivisionError" in shown
    assert "Θ against system.receivers_per_node" in shown


def test_a_tie_has_no_winner():
    worlds = [scenario(SMALL), scenario(WORLD)]
    one = twin.compare(worlds[0], [Sweep(), Sweep()], 2)
    both = twin.compare(worlds, [Sweep(), Sweep()], 2)
    assert comparison_verdict.headline(one).startswith("Sweep and Sweep (2) tie")
    assert comparison_verdict.headline(both).startswith("No scheduler leads")
    assert [summary.wins for summary in one.summary] == [0, 0]


def test_a_sweep_takes_lists(cli, write):
    sweep = "system.shapes=[[40]],[[80], [20, 10, 20]]"
    ran = cli("compare", write(WORLD), "--scheduler=sweep", "--seeds=1", "--sweep", sweep, "--json")
    document = json.loads(ran.out)
    names = [run["scenario"] for run in document["runs"]]
    assert (names, document["sweeps"]) == (["w shapes=[[40]]", "w shapes=[[80],[20,10,20]]"], [])
    changes = {"system.shapes": [[40]], "drawn_for.heard_width": 200}
    narrow = twin.run(scenario(WORLD).replace(changes), scheduler="sweep")
    assert document["runs"][0]["theta"] == narrow.theta


def test_every_output_of_a_comparison_has_the_caveat(visit, tmp_path, capsys):
    sweep = {"system.timing_noise": ["10 ns", "20 ns"], "system.receivers_per_node": [2, 3]}
    comparison = twin.compare(
        scenario(FIVE_TARGETS),
        [Lazy, Greedy],
        2,
        metric="rmse_m",
        sweep=sweep,
        out=tmp_path,
        report=True,
    )
    caveat = comparison.summary[0].caveat
    show_comparison(comparison)
    page = visit(tmp_path / "report.html")
    for shown in (capsys.readouterr().out, page.inner_text("body")):
        assert caveat in shown
        assert "not ranked" in shown
        assert "Lazy is best" not in shown
    assert traces(page, "curves-0")["Lazy"]["y"] == [None, None]
    assert page.inner_text("h1").startswith("No scheduler leads")
    for table in ("summary.csv", "pairs.csv"):
        assert caveat in next(csv.DictReader((tmp_path / table).read_text().splitlines()))["caveat"]
    assert json.loads((tmp_path / "comparison.json").read_text())["summary"][0]["caveat"] == caveat
