"""Changing keys with `--set` and `replace`, and the errors and warnings of `validate`."""

import json
import warnings

import pytest

import twin
from tests.support.worlds import SCENARIOS, mhz, scenario
from twin.scenario.schema import digest
from twin.truth.ground_truth import GroundTruth, with_generated_tasks

BASE = """\
scheduler: sweep
faults: [{node: 1, from: 3, until: 4}]
tracks:
  - {id: ferry, goal: 0.3, emitters: &shared [{band: [9400, 9420], max_bandwidth: 50}]}
  - {id: 101.1 MHz, goal: 0.2, appear: 4, emitters: *shared}
surveys: [{id: X band, goal: 0.2, band: [9000, 9600]}]
"""


def test_one_task_is_reached_by_its_id():
    changed = scenario(BASE).replace(
        {
            "tracks.101.1 MHz.goal": "50%",
            "tracks[ferry].emitters[0].band": [100, 110],
            "surveys.X band.weight": 3,
            "faults.0.until": 9,
        }
    )
    ferry, other = changed.tracks
    assert (ferry.goal, other.goal, changed.surveys[0].weight) == (0.3, 0.5, 3)
    assert [t.emitters[0].band for t in changed.tracks] == [*mhz(100, 110, 9400, 9420)]
    assert changed.faults[0].until == 9e6
    assert changed.replace({"tracks.ferry": None}).tracks == (other,)


def test_a_flag_changes_one_task_and_not_those_that_share_its_anchor(cli, write):
    flags = ["--set", "tracks.ferry.emitters.0.max_bandwidth=1", "--set", "scheduler.on_miss=idle"]
    ran = cli("validate", write(BASE), *flags)
    assert (ran.code, ran.err.count("cannot be observed")) == (0, 1)


def test_a_generated_task_is_changed_on_every_seed():
    plain = scenario("generate: {}")
    changed = plain.replace({"tracks.t3.goal": 0.9, "surveys.s2.weight": 0})
    for seed in (1, 2):
        before = with_generated_tasks(plain.replace({"seed": seed}))
        after = with_generated_tasks(changed.replace({"seed": seed}))
        assert (after.tracks[2].goal, after.surveys[1].weight) == (0.9, 0)
        assert after.tracks[2].emitters == before.tracks[2].emitters
        assert after.tracks[3:] == before.tracks[3:]


def test_a_goal_for_one_generated_track_overrules_that_of_its_traffic():
    plain = twin.load(SCENARIOS / "air_picture.yaml")
    before = {track.id: track for track in with_generated_tasks(plain).tracks}
    changed = plain.replace({"tracks.t3.goal": 0.9})
    after = {track.id: track for track in with_generated_tasks(changed).tracks}
    assert after == before | {"t3": before["t3"].model_copy(update={"goal": 0.9})}


def test_null_restores_the_default_of_a_time(cli, write):
    assert cli("validate", write(BASE), "--set", "drop_after=null").code == 0
    assert scenario(BASE + "drop_after: 3").replace({"drop_after": None}).drop_after == 20e6


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("tracks.fery.goal=1", "--set tracks.fery.goal: none of the tracks has the id 'fery'. Did"),
        ("tracks.ferry.goal=7", "--set tracks.ferry.goal: '7' is outside 0..1"),
        ("tracks.ferry.emitters.3.band=[1,2]", "Give a position from 0 to 0"),
        ("tracks.ferry.goal.x=1", "has no keys to set"),
        ("tracks.t51.goal=1", "--set tracks.t51.goal: is none of the 50 tracks"),
        ("sytem.nodes=1", "--set sytem.nodes: unknown key. Did you mean 'system'?"),
    ],
)
def test_an_error_in_a_setting_names_its_flag(cli, write, setting, expected):
    ran = cli("validate", write(BASE + "generate: {}"), "--set", setting)
    assert ran.code == 2
    assert expected in ran.err


def test_validate_reports_every_error_at_once_in_file_order(cli, write):
    tracks = "".join(f"  - {{id: x{n}, goal: 2, emitters: [{{band: [1, 2]}}]}}\n" for n in range(9))
    text = BASE.replace(
        "surveys: [{id: X band, goal", f"{tracks}surveys: [{{id: ferry, wait: 1, gaol"
    )
    text = text.replace("node: 1", "node: 7").replace("sweep", "swep") + "plan: 3\n"
    ran = cli("validate", write(text).name, "--set", "seed=x")
    for expected in (
        "no node 7",
        "duplicate id",
        "wait: unknown",
        "'goal'?",
        "'plans'?",
        "--set seed",
        "'sweep'?",
    ):
        assert expected in ran.err
    assert (ran.code, ran.err.count("outside 0..1"), ran.err.count("is missing")) == (2, 9, 0)
    assert ran.err.index("no node 7") < ran.err.index("outside") < ran.err.index("duplicate")


def test_a_setting_can_repair_the_file(cli, write):
    broken = write(BASE.replace("0.3", "30"))
    assert cli("validate", broken, "--set", "tracks.ferry.goal=0.3").code == 0


@pytest.mark.parametrize(
    ("band", "warns"),
    [("[2, 4 GHz]", True), ("[900, 1.2 GHz]", False), ("[0, 4 GHz]", False), ("[2, 4 MHz]", False)],
)
def test_a_unit_on_one_end_only_is_warned_of(band, warns):
    world = scenario(BASE.replace("[9000, 9600]", band))
    found = twin.validate(world.replace({"seed": 2}))
    assert len(found) == (1 if warns else 0)
    assert all("surveys[0].band: [2, 4 GHz] starts at 2 MHz" in text for text in found)
    assert twin.validate(world.replace({"surveys.X band.band": [2000, 4000]})) == []


@pytest.mark.parametrize(("goal", "warns"), [(0.1, False), (0.11, True)])
def test_a_goal_above_the_air_time_is_warned_of(goal, warns):
    bursts = {"period": 2, "duration": 0.01}
    changes = {"tracks.ferry.goal": goal, "tracks.ferry.emitters.0.on_air": bursts}
    found = twin.validate(scenario(BASE).replace(changes))
    assert len(found) == (1 if warns else 0)
    assert all("is on air in only 0.1 of its steps" in text for text in found)


def test_an_attribute_can_be_copied_into_replace():
    world = scenario(BASE)
    system = world.system
    ferry, other = world.tracks
    assert json.dumps(system.plan_duration) == "2000000"
    same = {
        "system.plan_duration": system.plan_duration,
        "system.shapes": system.shapes,
        "drop_after": world.drop_after,
        "tracks.101.1 MHz.appear": other.appear,
        "tracks.ferry.emitters.0.band": ferry.emitters[0].band,
        "tracks.ferry.emitters.0.max_bandwidth": ferry.emitters[0].max_bandwidth,
    }
    with warnings.catch_warnings(action="error"):
        assert digest(world.replace(same)) == digest(world)
        assert world.replace({"system.plan_duration": 3}).system.plan_duration == 3_000_000
        assert world.replace({"drop_after": system.plan_duration / 1e6}).drop_after == 2_000_000
        assert world.replace({"drop_after": "50000 s"}).drop_after == 5e10
        assert twin.run(world, plans=1, deadline=world.drop_after).deadline_seconds == 20


def test_a_number_computed_from_an_attribute_is_read_in_file_units_with_a_warning():
    world = scenario(BASE)
    with pytest.warns(UserWarning, match="4000000 is taken as seconds.*'4000000 us'"):
        doubled = world.replace({"system.plan_duration": 2 * world.system.plan_duration})
    assert doubled.system.plan_duration == 4e12
    with pytest.warns(UserWarning, match="is taken as MHz"):
        world.replace({"system.tuning_range": [1, 900_000_000]})


SITES = """\
plans: 2
system:
  nodes: 3
  sites:
    - {name: St. Anne, lat: 50, lon: 15}
    - {name: 147, lat: 50.1, lon: 15}
    - {lat: 50, lon: 15.1}
generate: {tracks: 3, utilization: 0.2, traffic: {kind: agile}}
"""


@pytest.mark.parametrize(("name", "number"), [("St. Anne", 1), (147, 2), ("node 3", 3)])
def test_a_site_is_named_in_place_of_its_number(name, number):
    world = scenario(SITES)
    by_name = world.replace({f"system.sites.{name}.height": 70})
    assert by_name == world.replace({f"system.sites.{number - 1}.height": 70}) != world

    def outages(node):
        faulty = world.replace({"faults": [{"node": node, "mean_up": 0.3, "mean_down": 0.3}]})
        return list(GroundTruth(scenario(faulty.to_yaml())).outage_steps())

    assert outages(name) == outages(number) != []


def test_a_named_fault_stays_with_its_site_when_another_is_removed():
    world = scenario(SITES + "faults: [{node: 147}]")
    with pytest.warns(UserWarning, match="moves the random traffic"):
        fewer = world.replace({"system.sites.St. Anne": None, "system.nodes": 2})
    assert [node for node, _, _ in GroundTruth(fewer).outage_steps()] == [0]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"faults": [{"node": "St Anne"}]}, "no site is named 'St Anne'. Did you mean 'St. Anne'"),
        ({"faults": [{"node": "west"}], "system.sites": None}, "no sites to name. Give a node"),
        ({"faults": [{"node": 147}], "system.sites.2.name": 147}, "2 sites are named 147"),
        ({"system.sites.St Anne.lat": 1}, "none of the sites has the name 'St Anne'. Did you"),
        ({"system.sites.2.name": 147, "system.sites.147.lat": 1}, "several sites are named"),
        ({"system.shapes.0.max": 50}, "writes out no 'system.shapes'.* Give the whole list"),
        ({"tracks.t2": None}, "To leave it out, set its goal to 0"),
    ],
)
def test_an_item_that_cannot_be_found_is_refused(changes, expected):
    with pytest.raises(twin.InputError, match=expected):
        scenario(SITES).replace(changes)


@pytest.mark.parametrize("key", ["generate.traffic.accuracy", "generate.traffic.0.accuracy"])
def test_a_single_kind_of_traffic_is_reached_with_or_without_its_position(write, key):
    for world in (twin.load(write(SITES), {key: 300}), scenario(SITES).replace({key: 300})):
        assert [(each.kind, each.accuracy) for each in world.generate.traffic] == [("agile", 300)]


def test_a_limit_on_a_metric_with_a_dot_is_set_and_removed():
    limited = scenario(SITES).replace({"expect.max.position.rmse_m": 100})
    assert limited.expect.max == {"position.rmse_m": 100}
    assert limited.replace({"expect.max.position.rmse_m": None}).expect.max == {}


ARRIVALS = {"rate": 0, "lifetime": 9, "band": [9000, 9500], "goal": 0.1, "traffic": {"goal": 0.2}}


@pytest.mark.parametrize(
    ("context", "change", "remedy"),
    [
        ({}, {"drop_after": 5}, {"discovery": "survey"}),
        ({}, {"scheduler.hang_after": 5}, {"scheduler.latency": 1}),
        ({}, {"system.sensitivity": -150}, {"generate.traffic.eirp": 60}),
        ({}, {"generate.traffic.eirp": 60}, {"system.sensitivity": -150}),
        (
            {"generate.traffic.goal": 0.1},
            {"generate.utilization": 0.3},
            {"generate.traffic.goal": None},
        ),
        ({"arrivals": ARRIVALS}, {"arrivals.goal": 0.3}, {"arrivals.traffic.goal": None}),
    ],
)
def test_setting_a_key_that_cannot_take_effect_is_warned_of(context, change, remedy):
    world = scenario(scenario(SITES).replace(context).to_yaml())
    assert twin.validate(world) == []
    (warning,) = twin.validate(world.replace(change))
    assert warning.startswith(next(iter(change)))
    assert twin.validate(world.replace(change | remedy)) == []


def test_generated_traffic_without_sites_is_warned_of():
    with pytest.warns(UserWarning, match="removes the random traffic"):
        without_sites = scenario(SITES).replace({"system.sites": None})
    (warning,) = twin.validate(without_sites)
    assert "has no sites, so paths have no effect" in warning
