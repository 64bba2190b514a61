"""Files that a release wrote must open in every later one. Never edit or regenerate them."""

import json
import shutil
from pathlib import Path

import pytest

import twin


@pytest.fixture(
    params=sorted(Path(__file__).with_name("data").iterdir()), ids=lambda path: path.name
)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_stored_scenario_unfolds_into_the_same_world(stored):
    summary = json.loads((stored / "run/summary.json").read_text())
    for scenario in (stored / "everything.yaml", stored / "run/scenario.yaml"):
        replayed = twin.replay(scenario, stored / "run/plans.jsonl").to_dict()
        for kind in ("tracks", "surveys"):
            for before, now in zip(summary[kind], replayed[kind], strict=True):
                assert {key: now[key] for key in before} == pytest.approx(before)


def test_stored_folders_still_give_reports(cli, stored):
    assert cli("report", stored / "run").code == 0
    assert cli("report", stored / "comparison").code == 0


def test_a_stored_baseline_still_applies(cli, stored):
    ran = cli("check", stored / "everything.yaml", "--baseline", stored / "baseline.json")
    assert ran.code == 0, ran.out + ran.err
