"""Checks the cause under which each step without a fix is counted."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.referee import MHZ, Referee, suits
from tests.support.strategies import any_worlds_with_plans, legal_configurations
from tests.support.worlds import SMALL, drive, mhz, parked, scenario
from twin.model.outcome import Failure
from twin.model.tasks import Emitter
from twin.world.observation import can_be_fixed
from twin.world.records import ExecutedPlan

# Each second of the radar's life is lost for another reason.
UNLUCKY = """
plans: 8
system: {plan_duration: 1, steps_per_plan: 2, tuning_range: [1000, 3000]}
scheduler: {name: sweep, deadline: 60, on_miss: idle}
faults: [{node: 2, from: 3.1, until: 3.9}, {node: 1, receiver: 2}]
tracks:
  - id: radar
    goal: 1
    appear: 0.5
    emitters:
      - {band: [1010, 1020], on_air: [[0, 2], [3, 7]]}
      - {band: [5010, 5020], on_air: [[2, 2.5]]}
"""


def crashes_once_and_fixes_once(request):
    if request.plan == 4:
        return Failure(4, "crash", "")
    return parked(mhz(1000, 1100) if request.plan == 6 else mhz(2000, 2100))(request)


def test_each_step_counts_under_the_first_cause_that_applies():
    (track,) = drive(UNLUCKY, crashes_once_and_fixes_once)[0].tracks
    assert track.observed_steps == 2
    assert track.unfixed_steps == {
        "silent": 3,
        "unreachable": 1,
        "outage": 2,
        "plan_lost": 2,
        "unknown": 3,
        "not_detected": 0,
        "not_chosen": 2,
    }


@settings(max_examples=2 * settings.default.max_examples)
@given(any_worlds_with_plans(), st.sets(st.integers(0, 3), max_size=2))
def test_causes_agree_with_the_naive_referee_step_by_step(case, lost):
    world, plans = case
    records = []
    result, _ = drive(
        world, lambda r: Failure(r.plan, "crash", "") if r.plan in lost else plans[r.plan], records
    )
    executed = [record for record in records if isinstance(record, ExecutedPlan)]
    referee = Referee(world, [record.steps for record in executed])
    legal = legal_configurations(world["system"])
    steps = world["system"]["steps_per_plan"]
    for track, found in zip(world["tracks"], result.tracks, strict=True):
        why = {
            step: referee.why_unfixed(step, track, legal, lost)
            for step in referee.active(track)
            if not referee.is_fixed(step, track)
        }
        assert +Counter(found.unfixed_steps) == Counter(why.values())
        assert sum(found.unfixed_steps.values()) == found.active_steps - found.observed_steps
        changes = [(0, "silent")] + [
            (record.number * steps + step, cause)
            for record in executed
            for step, cause in record.causes.get(track["id"], ())
        ]
        assert why == {step: [c for since, c in changes if since <= step][-1] for step in why}


@pytest.mark.parametrize("shape", [[3], [4, 3, 2], [1, 2, 3], {"min": 2, "max": 6, "step": 2}])
def test_an_emitter_is_unreachable_just_if_no_legal_configuration_suits_it(shape):
    written = {"shapes": [shape], "tuning_range": [3, 14]}
    system = scenario(SMALL).replace({"system": written}).system.build()
    legal = legal_configurations(written)
    for low, width, limit in product(range(2, 15), range(1, 6), range(1, 7)):
        emitter = {"band": [low, low + width], "max_bandwidth": limit}
        expected = any(suits(configuration, emitter) for configuration in legal)
        assert can_be_fixed(system, Emitter(*mhz(low, low + width), limit * MHZ)) == expected


def test_the_terminal_and_the_table_of_tasks_say_why(cli, write, tmp_path):
    out = cli("run", write(UNLUCKY), "--out", "o", "--verbose").out
    assert "Why unfixed" in out
    assert "% unknown" in out
    header, row = (tmp_path / "o/tasks.csv").read_text().splitlines()
    assert dict(zip(header.split(","), row.split(","), strict=True))["unfixed_outage"] == "2"


@pytest.mark.parametrize(("down", "cause"), [([1], "not_chosen"), ([1, 2], "outage")])
def test_an_outage_is_the_cause_only_if_too_few_nodes_are_left_for_a_fix(down, cause):
    changes = {"system.fix_nodes": 3, "faults": [{"node": node} for node in down]}
    (track,) = drive(scenario(SMALL).replace(changes), parked())[0].tracks
    assert track.unfixed_steps[cause] == track.active_steps
