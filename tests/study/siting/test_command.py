"""`twin site` and `twin.choose_sites`, from the flags to the scenario that they write."""

import json
import math
import signal
from pathlib import Path

import numpy as np
import pytest

import twin
from tests.support.processes import start_twin
from tests.support.tiles import write_hgt
from twin.study.siting import selection
from twin.truth.ground_truth import GroundTruth

FLAGS = ["--height", 300, "--height-error", 50, "--accuracy", 50]
TARGET = {"height": 300, "height_error": 50, "accuracy": 50}
PLACES = """name,lat,lon,mast
a,50.0,14.0,30
b,50.0,14.5,30
c,50.3,14.0,
d,50.3,14.5,30
e,50.15,14.25,30
f,50.16,14.26,30
"""
OLD = """
system:
  sites:
    - {name: west, lat: 49.9, lon: 13.9, height: 40}
    - {name: east, lat: 49.9, lon: 14.6, height: 40}
    - {lat: 50.4, lon: 14.3, height: 40}
    - {name: far, lat: 51.5, lon: 14.3, height: 40}
faults: [{node: west, from: 1}, {node: east, from: 2}, {node: 3, from: 3}, {node: 4, from: 4}]
generate: {tracks: 5, surveys: 2, traffic: {kind: agile}}
"""


@pytest.fixture(autouse=True)
def less_effort(monkeypatch):
    for stage, points in (("ROUGH", 610), ("FINE", 1597)):
        monkeypatch.setattr(selection, f"_{stage}_EFFORT", 1e6)
        monkeypatch.setattr(selection, f"_{stage}_POINTS", points)
    monkeypatch.setattr(selection, "_MEASURED_POINTS", 10_946)


@pytest.fixture
def site(cli, write):
    """Return a function that runs the command on a scenario and on `PLACES`."""

    def run(scenario, *flags):
        table = write(PLACES, "places.csv")
        return cli("site", write(scenario), "--candidates", table, *FLAGS, *flags)

    return run


def share_on_the_map(path, area, accuracy_m, spare=False, **target):
    """Return the share of an area that `twin.coverage` finds within the accuracy."""
    south, west, north, east = area
    found = twin.coverage(path, range="50 km", size=170, **target)
    inside = (found.lat > south) & (found.lat < north)
    inside &= (found.lon - west) % 360 < (east - west) % 360
    is_fixed = [each.error_m[inside] <= accuracy_m for each in found.maps]
    lost = [np.mean(is_fixed[0]) - np.mean(each) for each in is_fixed[1:]]
    return np.all(is_fixed if spare else is_fixed[:1], axis=0).mean(), lost


def test_three_horizons_overlap_in_a_reuleaux_triangle(write):
    side_m = 4120 * (math.sqrt(100) + math.sqrt(25))
    north, east = side_m / 110_574, side_m / 111_320  # The degrees in that length, on the equator
    corners = [(0, 0), (0, east), (north * math.sqrt(3) / 2, east / 2)]
    table = write("lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in corners), "t.csv")
    found = twin.choose_sites(
        write("system: {timing_noise: 0.01 ns}"),
        count=3,
        height=100,
        height_error=1,
        accuracy="10 km",
        mast=25,
        candidates=table,
        area=(-north / 2, 0, north, east),
    )
    assert found.covered_share == pytest.approx((math.pi - math.sqrt(3)) / 2 / 1.5, abs=0.002)
    assert [each.lost_share for each in found.sites] == [found.covered_share] * 3


@pytest.mark.parametrize("spare", [0, 1])
def test_the_shares_are_those_of_the_written_scenario(site, spare):
    area = (49.9, 13.9, 50.4, 14.6)
    flags = ["--count", 4 + spare, "--spare", spare, "--area", ",".join(map(str, area))]
    found = json.loads(site("", *flags, "--out", "new.yaml", "--json").out)
    share, lost = share_on_the_map("new.yaml", area, 50, spare, height=300, height_error=50)
    assert 0.3 < found["covered_share"] < 0.99
    assert found["covered_share"] == pytest.approx(share, abs=0.01)
    assert [each["lost_share"] for each in found["sites"]] == pytest.approx(lost, abs=0.01)
    assert {"a", "b", "c", "d"} <= {each["name"] for each in found["sites"]}
    assert [each["mast"] for each in found["sites"][:3]] == [30, 30, 20]


def test_a_site_behind_a_wall_is_passed_over_and_the_files_are_found_from_elsewhere(
    cli, write, tmp_path
):
    write_hgt(tmp_path, 50, 14, lambda lat, lon: 100 + 2000 * (abs(lon - 14.62) < 0.01))
    table = write("name,lat,lon\na,50.3,14.3\nb,50.6,14.3\nc,50.4,14.55\nhid,50.45,14.7\n", "t.csv")
    scenario = write("system: {terrain: {files: [N50E014.hgt]}}")
    area = (50.3, 14.2, 50.6, 14.8)
    flags = ["site", scenario, "--candidates", table, "--count", 3, "--above", "ground", *FLAGS]
    ran = cli(*flags, "--area", "50.3,14.2,50.6,14.8", "--out", "a/b/new.yaml", "--json")
    found = json.loads(ran.out)
    assert [(each["name"], each["height_m"]) for each in found["sites"]] == [
        (name, 120) for name in "abc"
    ]
    share, _ = share_on_the_map(
        "a/b/new.yaml", area, 50, height=300, height_error=50, above="ground"
    )
    assert found["covered_share"] == pytest.approx(share, abs=0.01)
    assert "files: [../../N50E014.hgt]" in Path("a/b/new.yaml").read_text("utf-8")
    assert "that of the elevation files (--area 50,14,51,15)" in cli(*flags).out
    buried = cli(*flags, "--above", "sea", "--area", "50.3,14.6,50.6,15.1")
    assert "under the ground in 4." in buried.err
    assert "20% of the area lies outside the elevation files" in buried.err


def test_hilltops_across_the_date_line_fix_what_is_promised(write, tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "_ROUGH_BEARINGS", 0)
    monkeypatch.setattr(selection, "_MIN_BEARINGS", 30)
    monkeypatch.setattr(selection, "_SHORTLIST_EXTRA", 1)
    area = (-17, 179.8, -16.7, -179.8)
    scenario = write("system: {terrain: {synthetic: {relief: 1200}}}")
    out = tmp_path / "new.yaml"
    found = twin.choose_sites(scenario, count=3, area=area, above="ground", out=out, **TARGET)
    share, _ = share_on_the_map(out, area, 50, height=300, height_error=50, above="ground")
    assert found.covered_share == pytest.approx(share, abs=0.01)
    assert share > 0.3
    assert all(179.8 <= abs(each.lon) <= 180 for each in found.sites)
    assert twin.load(out).system == found.scenario.system


def test_the_same_inputs_give_the_same_sites(write):
    arguments = {"count": 4, "area": "50,14,50.5,15", **TARGET}
    first, second = (twin.choose_sites(write(""), **arguments).to_dict() for _ in range(2))
    assert first == second


@pytest.mark.parametrize("system", ["{}", "{tuning_range: [100, 900], nodes: 9, fix_nodes: 4}"])
def test_a_scenario_without_tasks_gets_traffic_that_is_fixed(site, system):
    ran = site(f"system: {system}\nscheduler: greedy", "--count", 5, "--out", "new.yaml")
    assert "has no tasks" in ran.out
    assert twin.validate("new.yaml") == []
    result = twin.run("new.yaml", plans=3, deadline=60)
    assert len(result.tasks) == 10 and result.theta < 0.1


def test_written_tasks_get_no_generated_ones_beside_them(site):
    site("surveys: [{id: s, band: [100, 200], goal: 0.1}]", "--count", 3, "--out", "new.yaml")
    written = twin.load("new.yaml")
    assert (written.generate, len(written.surveys)) == (None, 1)


def test_kept_sites_keep_their_faults_and_the_traffic_stays(site):
    keep = ["--keep", "node 3", "--keep", "east", "--keep", "f"]
    ran = site(OLD, "--count", 5, *keep, "--out", "new.yaml")
    old, new = twin.load("s.yaml"), twin.load("new.yaml")
    assert [each.name for each in new.system.sites[:3]] == ["node 3", "east", "f"]
    assert new.system.sites[1] == old.system.sites[1]
    assert (new.system.nodes, new.system.fix_nodes) == (5, 3)
    assert [(fault.node, fault.start) for fault in new.faults] == [("east", 2e6), (1, 3e6)]
    assert "lacks 2 faults of sites that are gone: 'west', 'far'" in ran.out
    before, after = GroundTruth(old), GroundTruth(new)
    assert (after.tracks, after.surveys) == (before.tracks, before.surveys)


@pytest.mark.parametrize(
    ("given", "flags", "written"),
    [(4, [5], 4), (4, [3], 3), (5, [5, "--spare", 1], 4), (2, [3], 2)],
)
def test_fix_nodes_stays_unless_too_few_sites_would_be_left(site, given, flags, written):
    ran = site(f"system: {{nodes: 5, fix_nodes: {given}}}", "--count", *flags, "--out", "new.yaml")
    assert twin.load("new.yaml").system.fix_nodes == written
    assert ("is lowered" in ran.out) == (written < given)


def test_sites_on_a_line_are_said_to_have_ghosts(site):
    assert "collinear" in site("", "--count", 3, *(f"--keep={name}" for name in "aed")).out
    assert "collinear" not in site("", "--count", 3, *(f"--keep={name}" for name in "abd")).out


def test_a_hopeless_accuracy_is_said_to_be_so(site):
    assert "no better than others" in site("", "--count", 4, "--accuracy", 1).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--count", 2], "Give 3 to 100"),
        (["--count", 3, "--spare", 1], "Give 4 to 100"),
        (["--count", 7], "only 6 places"),
        (["--spare", 2], "--spare: found 2"),
        (["--accuracy", 0], "--accuracy:"),
        (["--mast", -1], "--mast:"),
        (["--keep", "easy"], "Did you mean 'east'?"),
        ([f"--keep={name}" for name in "abcd"], "names 4 sites"),
        (["--area", "50,14,51"], "Give SOUTH,WEST,NORTH,EAST"),
        (["--area", "51,14,50,15"], "is not below the north"),
        (["--area", "50,15,51,14"], "359° of longitude"),
        (["--out", "s.yaml", "--force"], "is an input"),
        (["--report", "places.csv", "--force"], "is an input"),
        (["--out", "."], "is a folder"),
        (["--out", "new.html"], "End the name in .yaml"),
        (["--report", "new.png"], "End the name in .html"),
        (["--out", "new", "--report", "new"], "is also the file of --out"),
    ],
)
def test_a_bad_flag_is_refused(site, flags, message):
    ran = site(OLD, "--count", 3, *flags)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert Path("s.yaml").read_text() == OLD


def test_a_file_is_replaced_only_by_force(site, write):
    out = write("mine", "new.yaml")
    assert "add --force" in site("", "--count", 3, "--out", out).err
    assert out.read_text() == "mine"
    assert site("", "--count", 3, "--out", out, "--force").code == 0


def test_without_any_place_the_area_is_asked_for(cli, write):
    assert "--area: is needed" in cli("site", write(""), "--count", 3, *FLAGS).err


def test_ctrl_c_stops_it_and_leaves_no_file(write, tmp_path):
    scenario = write("system: {terrain: {synthetic: {}}}")
    flags = ["--count", 60, "--area", "44,-72,46,-70", "--out", tmp_path / "new.yaml", *FLAGS]
    with start_twin("site", scenario, "--above", "ground", *flags) as process:
        assert process.stderr.readline().endswith("…\n")
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, out) == (130, "")
    assert "Traceback" not in err
    assert list(tmp_path.iterdir()) == [scenario]
