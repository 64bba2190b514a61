"""Files that a release wrote must open in every later one. Never edit or regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import twin

DATA = Path(__file__).with_name("data")


@pytest.fixture(params=sorted(DATA.iterdir()), ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_stored_scenario_unfolds_into_the_same_world(stored):
    summary = json.loads((stored / "run/summary.json").read_text())
    for scenario in (stored / "everything.yaml", stored / "run/scenario.yaml"):
        replayed = twin.replay(scenario, stored / "run/plans.jsonl").to_dict()
        for kind in ("tracks", "surveys"):
            for before, now in zip(summary[kind], replayed[kind], strict=True):
                for key, value in before.items():
                    # A later solver may converge further on the same arrival times.
                    tolerance = 0.01 if value and key.endswith("rmse_m") else None
                    assert now[key] == pytest.approx(value, rel=tolerance), key


def test_stored_folders_still_give_reports(cli, stored):
    assert cli("report", stored / "run").code == 0
    assert cli("report", stored / "comparison").code == 0


def test_every_recorded_run_of_a_stored_comparison_opens(cli, tmp_path):
    stored = shutil.copytree(DATA / "release-0.2.0/comparison", tmp_path / "stored")
    before = json.loads((stored / "comparison.json").read_text())["runs"]
    assert cli("report", stored, "--run", "all").code == 0
    now = [json.loads(path.read_text())["theta"] for path in stored.rglob("summary.json")]
    assert sorted(now) == sorted(run["theta"] for run in before)


def test_a_stored_baseline_still_applies(cli, stored):
    ran = cli("check", stored / "everything.yaml", "--baseline", stored / "baseline.json")
    assert ran.code == 0, ran.out + ran.err


@pytest.mark.parametrize("kind", ["run", "comparison"])
def test_a_stored_result_with_provenance_still_verifies(kind):
    assert twin.verify(DATA / "release-0.3.0" / kind).differences == ()


def test_a_stored_benchmark_still_gives_its_report(cli, tmp_path):
    # The sample lacks the recordings of its runs, which are large.
    stored = shutil.copytree(DATA / "release-0.3.0/benchmark", tmp_path / "stored")
    assert cli("report", stored).code == 0
    assert "ours scores 0.472" in (stored / "report.html").read_text("utf-8")
