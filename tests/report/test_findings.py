"""Tests that a run's findings name the true cause, in order of importance, with a true remedy."""

from dataclasses import replace

import pytest
from hypothesis import given

from tests.support.geodesy import STAR, system
from tests.support.strategies import any_worlds_with_plans
from tests.support.worlds import ROOT, drive, mhz, parked, score
from tests.world import test_outside
from twin.model.outcome import Failure, Starvation
from twin.report.folders.stored_run import StoredRun
from twin.report.text.findings import findings
from twin.report.text.findings.theta_parts import theta_parts

LISTEN = parked(mhz(1000, 1100))
BUSY = parked(mhz(1000, 1100), mhz(2000, 2100))
IDLE = parked()


def track(name="t", low=1010, goal=0.5, emitter=(), **keys):
    emitters = [{"band": [low, low + 10], **dict(emitter)}]
    return {"id": name, "goal": goal, "emitters": emitters, **keys}


def run(*tracks, planner=BUSY, **keys):
    return drive({"plans": 10, "tracks": list(tracks), **keys}, planner)[0]


def only_text(result):
    [finding] = findings(result)
    return finding.text


def test_a_run_in_which_all_went_well_has_no_findings():
    assert findings(run(track())) == []


@pytest.mark.parametrize(
    ("emitter", "reason"),
    [
        ({"on_air": [[0, 2]]}, "on air too seldom"),
        ({"band": [1000, 1500]}, "in a band that no receiver can fix"),
    ],
)
def test_no_scheduler_is_blamed_for_what_none_could_fix(emitter, reason):
    text = only_text(run(track(emitter=emitter)))
    assert text.startswith("100% of Θ is beyond any scheduler: track 't' was ")
    assert reason in text


def test_the_scheduler_answers_only_for_the_steps_on_air():
    """Of 50 fixes that are due, the 20 steps on air could have given 20."""
    first, second = findings(run(track(emitter={"on_air": [[0, 4]]}), planner=IDLE))
    assert first.text.startswith("60% of Θ is beyond any scheduler")
    assert second.text.startswith("40% of Θ is from missed opportunities to fix track 't'")


def test_a_larger_system_is_advised_only_if_the_receivers_were_busy():
    assert "a larger system" in only_text(run(track(low=5010)))
    text = only_text(run(track(low=5010), planner=LISTEN))
    assert "Receivers idled 50% of the time" in text
    assert "system" not in text


def test_receivers_that_were_down_did_not_idle():
    faults = [{"node": node, "receiver": 2, "from": 0} for node in (1, 2, 3, 4)]
    first, second = findings(run(track(low=5010), faults=faults))
    assert "The receivers were busy" in first.text
    assert second.text.endswith("That took 50% of the receivers' time.")


@pytest.mark.parametrize(
    ("bound", "remedy"),
    [(0.48, "No scheduler can get below 0.480"), (0.1, "leaves room for a better scheduler")],
)
def test_a_bound_tells_the_scheduler_from_the_system(bound, remedy):
    assert remedy in only_text(replace(run(track(low=5010)), bound=bound))


def test_an_outage_is_charged_with_the_fixes_that_it_cost():
    text = only_text(run(track(goal=1), faults=[{"node": 2, "from": 4, "until": 10}]))
    assert text.startswith("Node 2 was down for 6 s. 100% of Θ arose while too few nodes worked")


def test_missed_detections_are_not_blamed_on_the_scheduler():
    assert "too few nodes detected" in only_text(run(track(emitter={"detection": 0.3})))


def test_a_track_that_was_never_found_needs_a_search():
    result = run(track(), track("u", 5010), discovery="survey")
    assert "did not know of track 'u'. 1 track was never found. More search" in only_text(result)


def test_a_crashing_scheduler_is_the_only_finding():
    surveys = [{"id": "s", "goal": 0.1, "band": [2000, 3000]}]
    result = run(track(), surveys=surveys, planner=lambda r: Failure(r.plan, "crash", ""))
    assert only_text(result).startswith("10 of 10 plans crashed or were illegal. 100% of Θ arose")


def test_a_busy_machine_is_not_blamed_on_the_scheduler():
    result = replace(run(track()), deadline_misses=3, starvation=Starvation(3, 0.2, True))
    assert "The machine was busy" in only_text(result)
    assert "quicker" not in only_text(result)


def test_findings_are_ranked_by_what_they_cost():
    def tasks_named(silent_weight):
        silent = track("silent", emitter={"on_air": [[0, 1]]}, weight=silent_weight)
        return [finding.task for finding in findings(run(silent, track("ignored", 5010)))]

    assert tasks_named(3) == ["silent", "ignored"]
    assert tasks_named(0.3) == ["ignored", "silent"]
    assert tasks_named(0.01) == ["ignored"]


def test_tasks_that_got_nothing_are_named():
    surveys = [{"id": "s", "goal": 0.1, "band": [2000, 2400]}]
    _, *others = findings(run(track(), track("u", 5010), surveys=surveys))
    assert [finding.text.partition(",")[0] for finding in others] == [
        "75% of the surveyed spectrum was never heard",
        "The scheduler never fixed track 'u'",
    ]


def test_the_tasks_that_a_theta_of_0_hides_are_named():
    result = run(track(), track("light", 5010, weight=0), track("late", appear=99))
    assert [finding.task for finding in findings(result)] == ["light", "late"]


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("never looked at", "it was not looked at. More fixes"),
        ("plans are lost", "plans were lost"),
        ("never discovered", "the scheduler did not know of it"),
        ("falls silent", "it was silent. No scheduler"),
        ("beyond the horizon", "too few nodes were in its reach"),
        ("a node is down", "too few nodes were working"),
        ("detections are missed", "too few nodes detected it"),
        ("there are only two nodes", "too few nodes heard it"),
        ("fixes are dropped", "its fixes were too imprecise"),
        ("mirrored in the sites' line", "two positions fitted its fixes"),
    ],
)
def test_a_track_that_was_not_held_gets_its_counted_cause(case, expected):
    _, source, planner = test_outside.CASES[case]
    found = findings(drive(source, planner)[0])
    assert [f.task for f in found if f"mainly because {expected}" in f.text] == ["t"]


def test_a_track_that_met_its_goal_and_was_not_held_needs_a_higher_one():
    result, _ = drive(test_outside.world(goal=0.001), test_outside.every(1000))
    assert "It met its goal, so raise that" in only_text(result)


def test_a_track_without_an_accuracy_is_named_if_it_was_never_located():
    result = run(track(path=test_outside.STRAIGHT), system=system(STAR[:2]))
    assert only_text(result).startswith("Track 't' was never located: its fixes were")


@pytest.mark.parametrize("release", ["version1", "release-0.2.0"])
def test_the_result_of_an_earlier_release_has_findings(release):
    assert findings(StoredRun(ROOT / f"tests/data/{release}/run").result)


@given(any_worlds_with_plans())
def test_the_parts_sum_to_theta_and_each_finding_names_its_task(case):
    result = score(*case)
    assert sum(part.theta for part in theta_parts(result).values()) == pytest.approx(result.theta)
    for finding in findings(result):
        assert finding.task is None or repr(finding.task) in finding.text
