"""The position files and the map of a run with sites, and the maps of `twin coverage`."""

import csv
import json

import numpy as np
import pytest

import twin
from tests.support.geodesy import STAR, cramer_rao, horizontal, place, star, system
from tests.support.pages import cut_off, traces
from tests.support.worlds import scenario
from twin.report.folders import position_files

NAME = '=<b>odd, "one"'


def world(centre=(50, 15), **hardware):
    """Return a scenario with an aircraft, a ship that appears late, and a target out of reach."""

    def track(name, low, *waypoints, **more):
        path = [[20 * n, *place(*point, centre).tolist()] for n, point in enumerate(waypoints)]
        return {
            "id": name,
            "goal": 0.2,
            "path": path,
            "emitters": [{"band": [low, low + 9]}],
            **more,
        }

    tracks = [
        track(NAME, 9000, (40, 355, 9000), (40, 3, 9000), accuracy=200, height_error=50),
        track("late ship", 3000, (20, 90, 10), kind="surface", appear=6),
        track("lost", 5000, (900, 0, 100), goal=0),
    ]
    return scenario({"plans": 10, "system": system(star(centre), **hardware), "tracks": tracks})


def run(folder, source=None):
    return twin.run(source or world(), scheduler="sweep", in_process=True, out=folder, report=True)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_files_give_the_errors_of_the_summary(tmp_path):
    result = run(tmp_path)
    truth = {(row["step"], row["track"]): row for row in rows(tmp_path / "truth.csv")}
    assert {track for _, track in truth} == {f"'{NAME}", "late ship", "lost"}
    for name, expected in (
        ("tracks", result.position.rmse_m),
        ("fixes", result.position.fix_rmse_m),
    ):
        found = rows(tmp_path / f"{name}.csv")
        pairs = [(row, truth[row["step"], row["track"]]) for row in found]
        geodetic = np.array(
            [[[row["lat"], row["lon"], 0] for row in pair] for pair in pairs], float
        )
        errors = horizontal(geodetic[:, 0], geodetic[:, 1])
        assert errors == pytest.approx([float(row["error_m"]) for row in found], rel=1e-3, abs=0.03)
        assert np.sqrt(np.mean(errors**2)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("time", [{"time_field": "time", "timestamp": True}, {"time_field": "utc"}])
def test_stone_soup_reads_the_position_files(tmp_path, time):
    from stonesoup.reader.generic import CSVDetectionReader, CSVGroundTruthReader

    result = run(tmp_path)
    for name, fields, counts in (("truth", ("x", "y"), 3), ("tracks", ("x", "vx", "y", "vy"), 2)):
        reader = CSVGroundTruthReader(
            tmp_path / f"{name}.csv", fields, path_id_field="track", **time
        )
        paths = {path for _, now in reader for path in now}
        assert (len(paths), max(map(len, paths))) == (counts, 100)
    fixes = CSVDetectionReader(tmp_path / "fixes.csv", ("x", "y"), **time)
    assert sum(len(now) for _, now in fixes) == result.position.fixes


def test_geojson_has_longitude_first_and_is_cut_at_the_date_line(tmp_path):
    run(tmp_path, world(centre=(-17, 180)))
    features = json.loads((tmp_path / "truth.geojson").read_text())["features"]
    shapes = {feature["properties"].get("track"): feature["geometry"] for feature in features}
    assert shapes["late ship"]["coordinates"][0] == pytest.approx([-179.812, -17, 10], abs=0.001)
    west, east = shapes[NAME]["coordinates"]
    assert (west[-1][0], east[0][0], west[-1][1:]) == (180, -180, east[0][1:])
    assert min(west[-2][1], east[1][1]) <= west[-1][1] <= max(west[-2][1], east[1][1])
    assert len(json.loads((tmp_path / "tracks.geojson").read_text())["features"]) == 4 + 2


def test_ids_join_across_the_csv_files_and_stay_text(tmp_path):
    cells = {name: f"'{name}" for name in ("=1+1", "'=1+1", "-5", "+x", "@a")}
    cells |= {name: name for name in ("7", "007", "4e12", "a b", "a\xa0b", 'é, "x"', "'t")}
    cells |= {"a\tb": "a\\tb", "a\nb": "a\\nb", "\x1b[2J": "\\x1b[2J"}
    path = [[0, *place(20, 0, 9000).tolist()]]
    track = {"goal": 1, "path": path, "emitters": [{"band": [9000, 9009]}]}
    tracks = [{"id": name, **track} for name in cells]
    run(tmp_path, scenario({"plans": 1, "system": system(), "tracks": tracks}))
    assert [row["id"] for row in rows(tmp_path / "tasks.csv")] == list(cells.values())
    for name in ("truth", "fixes", "tracks"):
        assert {row["track"] for row in rows(tmp_path / f"{name}.csv")} == set(cells.values())
    features = json.loads((tmp_path / "tracks.geojson").read_text())["features"]
    assert {feature["properties"].get("track") for feature in features} == {None, *cells}


def test_the_timeline_says_when_other_nodes_make_a_tracks_fixes(tmp_path):
    faults = [{"node": 2, "from": 4, "until": 8}]
    source = world(fix_nodes=3).replace({"faults": faults})
    plan = [[[[[9000_000_000, 9010_000_000]], None]] * 4] * 10
    plans = tmp_path / "plans.jsonl"
    plans.write_text("".join(json.dumps({"plan": n, "steps": plan}) + "\n" for n in range(10)))
    twin.replay(source, plans, out=tmp_path / "run")
    lines = map(json.loads, (tmp_path / "run/timeline.jsonl").read_text().splitlines())
    assert {line["plan"]: line["fix_nodes"] for line in lines if "fix_nodes" in line} == {
        0: {NAME: [[0, [1, 2, 3, 4]]]},
        2: {NAME: [[0, [1, 3, 4]]]},
        4: {NAME: [[0, [1, 2, 3, 4]]]},
    }


def test_a_large_run_keeps_every_few_steps(tmp_path, monkeypatch):
    monkeypatch.setattr(position_files, "_MAX_CSV_ROWS", 100)
    run(tmp_path)
    assert {int(row["step"]) for row in rows(tmp_path / "truth.csv")} == set(range(0, 100, 3))


def test_a_replay_of_the_folder_gives_the_same_positions(tmp_path):
    result = run(tmp_path)
    assert (
        twin.replay(tmp_path / "scenario.yaml", tmp_path / "plans.jsonl").position
        == result.position
    )


def test_the_map_follows_the_slider_and_the_chosen_track(visit, tmp_path):
    run(tmp_path)
    page = visit(tmp_path / "report.html")
    assert len(traces(page, "map")["truth"]["x"]) == 3
    page.fill("#map-slider", "10")
    drawn = traces(page, "map")
    assert (page.inner_text("#map-time"), len(drawn["truth"]["x"])) == ("2.1 s", 2)
    assert drawn["truth"]["y"][0] == pytest.approx(41.5, abs=1)
    assert len(drawn["95% ellipse"]["x"]) == 26
    page.select_option("#map-target", label=NAME)
    assert page.inner_text("#life-title") == NAME
    assert traces(page, "map-error")["accuracy"]["y"] == [200, 200]
    page.click("#map-zoom")
    assert np.ptp(page.evaluate("byId('map').layout.yaxis.range")) < 5
    page.select_option("#map-target", label="lost")
    assert "No track of it" in page.inner_text("#map-note")
    assert cut_off(visit(tmp_path / "report.html", width=390)) == []


def test_the_map_opens_before_most_targets_have_gone(visit, tmp_path):
    run(tmp_path, world().replace({"tracks.lost.vanish": 15, "tracks.late ship.vanish": 18}))
    assert visit(tmp_path / "report.html").inner_text("#map-time") == "14.9 s"


def test_coverage_at_a_point_is_the_cramer_rao_bound(cli, write):
    target = place(120, 200, 9000)
    flags = ["coverage", write(world().to_yaml()), "--height", "9 km", "--json", "--at"]
    for more, height_sigma_m in (([], 5000), (["--height-error", "100"], 100)):
        ran = cli(*flags, f"{target[0]},{target[1]}", *more)
        assert json.loads(ran.out)["error_m"] == pytest.approx(
            cramer_rao(STAR, target, 10, height_sigma_m), rel=1e-3
        )
    assert json.loads(cli(*flags, "-33.9,18.4").out)["error_m"] is None
    assert "is no latitude" in cli(*flags, "95,0").err
    assert "sites: is missing" in cli(*flags, "50,15", "--set", "system.sites=null").err


def test_a_coverage_map_agrees_with_its_points_and_shrinks_with_a_node_down_or_a_weak_emitter():
    sensitive = world(sensitivity=-90)
    found = twin.coverage(sensitive, height=9000, height_error=100, size=30)
    at = found.lat[20, 12], found.lon[20, 12]
    exact = twin.coverage_at(sensitive, at, height=9000, height_error=100)
    assert found.maps[0].error_m[20, 12] == pytest.approx(exact)
    whole, *others = (error_map.square_km_within[1000] for error_map in found.maps)
    assert len(others) == 4 and max(others) < whole
    assert twin.coverage_at(sensitive, at, height=9000, eirp="1 kW", frequency="9.4 GHz") is None


def test_the_coverage_page_draws_each_node_down(cli, write, visit, tmp_path):
    ran = cli(
        "coverage", write(world().to_yaml()), "--height", 9000, "--size", 40, "--out", "c.html"
    )
    assert "node 4 down" in ran.out
    assert "▲" in ran.out
    page = visit(tmp_path / "c.html", width=390)
    assert (page.locator(".plot").count(), cut_off(page)) == (6, [])
