"""A scheduler may plan while the world scores the plan before, which must change no result."""

import pytest

import twin
from tests.support.worlds import ROGUES, SMALL, scenario
from twin.hosting import host
from twin.report.folders.stored_run import StoredRun


@pytest.fixture
def asked_early(monkeypatch):
    """Make the smallest world worth overlapping, and return the plans that are asked for early."""
    plans = []
    ask_early = host.Host.ask_early

    def note(self, request):
        ask_early(self, request)
        if self._sent_early_at:
            plans.append(request.plan)

    monkeypatch.setattr(host.Host, "ask_early", note)
    monkeypatch.setattr(host, "_MIN_OVERLAP_S", 0)
    monkeypatch.setattr("twin.api.runs.cores", lambda: 2)
    return plans


def run_rogue():
    world = scenario(SMALL).replace({"scheduler.deadline": 600, "scheduler.on_miss": "idle"})
    return twin.run(world, scheduler=f"{ROGUES}:Rogue", options={"vice": "raise_error", "at": 2})


def test_the_plans_are_those_of_a_run_in_turns(asked_early, tmp_path):
    arguments = {"scheduler": "shortfall", "plans": 5, "deadline": 600}
    for name in ("early", "in turns"):
        in_process = name == "in turns"
        twin.run(
            "scenarios/air_picture.yaml", **arguments, in_process=in_process, out=tmp_path / name
        )
    assert asked_early == [1, 2, 3, 4]  # The request that follows the last plan is never sent.
    for name in ("plans.jsonl", "tracks.csv"):
        assert (tmp_path / "early" / name).read_bytes() == (
            tmp_path / "in turns" / name
        ).read_bytes()
    assert StoredRun(tmp_path / "early").result.deadline_misses == 0


def test_a_crash_on_an_early_request_loses_only_that_plan(asked_early):
    result = run_rogue()
    assert asked_early == [1, 2]
    assert [failure.plan for failure in result.failures] == [2]
    assert result.tracks[0].observed_steps == 30


@pytest.mark.parametrize("limit", ["_MAX_OVERLAP_SHARE", "_MAX_PLANNING_SHARE"])
def test_nothing_is_asked_early_near_the_deadline(asked_early, monkeypatch, limit):
    monkeypatch.setattr(host, limit, -1)
    run_rogue()
    assert asked_early == []


def test_nothing_is_asked_early_on_one_core(asked_early, monkeypatch):
    monkeypatch.setattr("twin.api.runs.cores", lambda: 1)
    run_rogue()
    assert asked_early == []


def test_a_plan_that_its_latency_loses_is_not_asked_for(asked_early, monkeypatch):
    monkeypatch.setattr(host.Timing, "modelled_time_s", lambda self, plan: 999 if plan == 2 else 1)
    assert run_rogue().deadline_misses == 1
    assert asked_early == [1]
