"""The findings at the top of a run's page, on plans that are written by hand."""

import json

import pytest

import twin
from tests.support.worlds import scenario
from twin.report.folders.stored_run import StoredRun
from twin.report.html import moments
from twin.report.html.timeline import Timeline

OUTAGE = {"node": 2, "from": 8, "until": 12}


def track(name, goal, low=1010, on_air=None, **more):
    emitter = {"band": [low, low + 5]} | ({"on_air": on_air} if on_air else {})
    return {"id": name, "goal": goal, "emitters": [emitter], **more}


@pytest.fixture
def find(tmp_path):
    """Provide the findings of 20 s in which one receiver of each node stays on 1000 to 1100 MHz."""

    def findings(tracks, faults, **system):
        steps = [[[[[1000_000_000, 1100_000_000]], None]] * 4] * 10
        plans = tmp_path / "given.jsonl"
        plans.write_text("".join(json.dumps({"plan": n, "steps": steps}) + "\n" for n in range(10)))
        source = scenario({"plans": 10, "system": system, "tracks": tracks, "faults": faults})
        twin.replay(source, plans, out=tmp_path / "run")
        run = StoredRun(tmp_path / "run")
        timeline = Timeline(run)
        return moments.outage_moments(run, timeline), list(moments.longest_spells(run, timeline))

    return findings


def test_the_victim_of_an_outage_is_not_a_track_that_is_neglected_or_silent_anyway(find):
    tracks = [
        track("neglected", 1, low=5000),
        track("asleep", 0.9, on_air={"period": 20, "duration": 6, "phase": 0}),
        track("modest", 0.2),
        track("demanding", 0.5),
    ]
    (outage,), (gap,) = find(tracks, [OUTAGE])
    assert (outage.task, outage.step) == ("demanding", 50)
    assert outage.text == (
        "Node 2 was down from 8 to 12 s. Track 'demanding' suffered most (of the 2 that did, by "
        "fixes lost): it got 0 of the 10 fixes that its goal asked for in that time, and had no "
        "fix from 8 to 12 s. The cause: too few nodes were working."
    )
    assert gap.task == "neglected" and "from 0 to 20 s" in gap.text


def test_a_weight_counts_toward_suffering(find):
    (outage,), _ = find([track("heavy", 0.2, weight=5), track("demanding", 0.5)], [OUTAGE])
    assert outage.task == "heavy"


@pytest.mark.parametrize(("fault", "system"), [({"receiver": 2}, {}), ({}, {"fix_nodes": 3})])
def test_an_outage_that_cost_nothing_has_no_victim(find, fault, system):
    (outage,), others = find([track("t", 0.5)], [OUTAGE | fault], **system)
    assert (outage.task, others) == (None, [])
    assert outage.text.endswith(
        "down from 8 to 12 s. No track fared much worse than at other times."
    )


def test_overlapping_outages_are_one_finding_and_a_slight_one_is_none(find):
    faults = [OUTAGE, {"node": 3, "from": 10, "until": 16}, {"node": 1, "from": 1, "until": 2}]
    (outage,), _ = find([track("t", 0.5)], faults)
    assert outage.text.startswith(
        "Node 2 was down from 8 to 12 s, and node 3 was down from 10 to 16 s. Only track 't'"
    )


def test_an_outage_for_the_whole_run_is_measured_against_the_goal(find):
    (outage,), _ = find([track("t", 0.5), track("late", 1, appear=18)], [{"node": 1, "from": 0}])
    assert outage.task == "t" and "0 of the 50 fixes" in outage.text


def test_the_list_names_one_victim_of_an_outage_and_then_the_findings_of_the_summary(
    find, tmp_path
):
    tracks = [track("neglected", 1, low=5000), track("t", 1), track("unborn", 1, appear=99)]
    find(tracks, [OUTAGE])
    run = StoredRun(tmp_path / "run")
    listed = moments.main_moments(run, Timeline(run))
    assert [moment.task for moment in listed if "down" in moment.text] == ["t"]
    assert (listed[1].task, listed[1].step) == ("neglected", 60)
    assert "too few looks" in listed[1].text
    assert "unborn" not in {moment.task for moment in listed}


def test_a_track_that_is_neglected_all_its_short_life_is_no_victim_of_a_lost_receiver(find):
    tracks = [track("brief", 1, low=5000, appear=9, vanish=19)]
    (outage,), _ = find(tracks, [{"node": 1, "receiver": 2, "from": 8}])
    assert outage.task is None


def test_a_track_that_lost_more_theta_than_the_worst_victim_is_named_too(tmp_path):
    # Both lose all their fixes. The first loses more of them, but can make them up afterwards.
    tracks = [
        {"id": "eager", "goal": 0.5, "emitters": [{"band": [1000, 1010]}]},
        {
            "id": "brief",
            "goal": 0.4,
            "appear": 7,
            "vanish": 12,
            "emitters": [{"band": [2000, 2010]}],
        },
    ]
    faults = [{"node": 2, "from": 8, "until": 12}]
    world = scenario({"plans": 20, "tracks": tracks, "faults": faults})
    twin.run(world, scheduler="sweep", in_process=True, out=tmp_path)
    run = StoredRun(tmp_path)
    first = moments.main_moments(run, Timeline(run))[0]
    assert first.task == "eager"
    assert first.text.endswith("By Θ over the whole run, outages cost 'brief' most.")
