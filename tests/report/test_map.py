"""The position files and the map of a run with sites, and the maps of `twin coverage`."""

import csv
import json
import shutil
from itertools import combinations

import numpy as np
import pytest

import twin
from tests.support.geodesy import STAR, cramer_rao, horizontal, place, star, system
from tests.support.pages import click_at, cut_off, go_to, traces, visitor
from tests.support.worlds import ROOT, scenario
from twin.report.folders import position_files
from twin.report.html.page import write_report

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


@pytest.fixture(scope="module")
def outage(browser, tmp_path_factory):
    """Provide the folder and the page of a run across the date line, in which two nodes fail."""
    folder = tmp_path_factory.mktemp("outage")
    faults = [{"node": 2, "from": 4, "until": 16}, {"node": 3, "from": 6, "until": 16}]
    centre = (-17, 180)
    corners = {0: (40, 355, 9000), 7: (40, 358, 9000), 20: (44, 358, 9000)}
    turning = [[seconds, *place(*corner, centre).tolist()] for seconds, corner in corners.items()]
    source = world(centre, fix_nodes=3).replace({"faults": faults, "tracks.0.path": turning})
    plan = [[[[[9000_000_000, 9010_000_000]], None]] * 4] * 10
    plans = folder / "given.jsonl"
    plans.write_text("".join(json.dumps({"plan": n, "steps": plan}) + "\n" for n in range(10)))
    result = twin.replay(source, plans, out=folder / "run", report=True)
    with visitor(browser) as visit:
        yield result, folder / "run", visit(folder / "run/report.html")


def test_one_click_shows_who_suffered_in_an_outage_and_when_and_why(outage):
    result, _, page = outage
    go_to(page, "#t=0&task=lost")
    assert "No track of it" in page.inner_text("#accuracy-note")
    finding = page.locator("#findings li").first
    assert f"track '{NAME}' suffered" in finding.inner_text()
    finding.locator("a").click()
    assert page.inner_text("#moment-title").startswith(NAME)
    moment = page.inner_text("#moment")
    assert "Outside its accuracy of 200 m" in moment and "Cause: too few nodes" in moment
    assert "At 5.8 s" in moment and "by node 1, node 3, node 4." in moment

    drawn = traces(page, "map")
    assert (len(drawn["site down"]["x"]), drawn["outside accuracy"]["customdata"]) == (2, [NAME])
    sites = {
        text.split("<br>")[0]: x
        for mark in (drawn["site"], drawn["site down"])
        for text, x in zip(mark["text"], mark["x"], strict=True)
    }
    assert drawn["nodes of the fix"]["x"][::3] == [
        sites[name] for name in ("node 1", "down: node 3", "node 4")
    ]

    lanes = traces(page, "accuracy")
    assert lanes["accuracy"]["y"] == [200, 200]
    for cause, steps in result.tracks[0].outside_steps.items():
        x = lanes.get(cause.replace("_", " "), {"x": []})["x"]
        assert sum(x[2::6]) - sum(x[::6]) == pytest.approx(0.2 * steps)


def test_the_map_draws_what_the_files_hold_at_the_cursor(outage):
    _, folder, page = outage
    drawn = traces(go_to(page, "#t=2&task=late+ship"), "map")
    assert drawn["target"]["customdata"] == [NAME, "lost"]
    assert "Not active" in page.inner_text("#moment")
    truth = next(row for row in rows(folder / "truth.csv") if row["step"] == "10")
    assert drawn["target"]["y"][0] == pytest.approx(float(truth["y"]) / 1000, abs=0.001)
    assert (
        f"lat {float(truth['lat']):.4f}, lon {float(truth['lon']):.4f}"
        in drawn["target"]["text"][0]
    )

    click_at(page, "map", drawn["target"]["x"][0], drawn["target"]["y"][0])
    assert page.inner_text("#moment-title") == f"{NAME} at 2 s"
    page.fill("#cursor", "70")
    (estimate,) = (row for row in rows(folder / "tracks.csv") if row["step"] == "70")
    ellipse = traces(page, "map")["chosen ellipse"]
    offsets = [1000 * np.array(ellipse[key][:-1]) - float(estimate[key]) for key in "xy"]
    covariance = np.array(
        [[estimate["var_x"], estimate["cov_xy"]], [estimate["cov_xy"], estimate["var_y"]]], float
    )
    assert (offsets * np.linalg.solve(covariance, offsets)).sum(axis=0) == pytest.approx(
        5.99, rel=0.05
    )


def test_the_graticule_and_the_scale_bar_are_true_at_any_zoom(outage):
    _, folder, page = outage
    go_to(page, "#t=10&task=late+ship")
    ship = next(row for row in rows(folder / "truth.csv") if row["track"] == "late ship")
    page.click("#map-target")
    layout = page.evaluate("document.getElementById('map').layout")
    assert np.ptp(layout["yaxis"]["range"]) < 5
    for key, angle, side in (("x", "lon", "W"), ("y", "lat", "S")):
        ticks = layout[f"{key}axis"]
        degrees = [-float(text.removesuffix(f"°{side}")) for text in ticks["ticktext"]]
        found = np.polyval(np.polyfit(ticks["tickvals"], degrees, 1), float(ship[key]) / 1000)
        assert found == pytest.approx(float(ship[angle]), abs=1e-4)
    bar = traces(page, "map")["scale bar"]
    assert (bar["text"][1], np.ptp(bar["x"])) == ("500 m", pytest.approx(0.5, rel=1e-3))
    page.click("#map-all")
    assert "180°" in page.evaluate("document.getElementById('map').layout.xaxis.ticktext")


def test_no_names_overlap_among_a_hundred_targets_in_the_mountains(visit, tmp_path):
    source = twin.load(ROOT / "scenarios/mountains.yaml")
    run(tmp_path, source.replace({"plans": 1, "generate.tracks": 100}))
    page = visit(tmp_path / "report.html", width=390)
    assert page.locator("#map .imagelayer image").count() == 1  # The relief
    boxes = page.locator("#map .textpoint text").evaluate_all(
        "texts => texts.map(text => text.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 10
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 1
    assert cut_off(page) == []


def test_a_folder_of_release_0_2_0_is_drawn_and_says_what_it_lacks(visit, tmp_path):
    folder = shutil.copytree(ROOT / "tests/data/release-0.2.0/run", tmp_path / "run")
    tracks = json.loads((folder / "summary.json").read_text())["tracks"]
    lapsed = {track["id"] for track in tracks if 0 < (track["held_share"] or 0) < 1}
    fix = next(row for row in rows(folder / "fixes.csv") if row["track"] in lapsed)
    page = visit(write_report(folder), address=f"#t={fix['time']}&task={fix['track']}")
    assert "did not record by which nodes" in page.inner_text("#moment")
    assert "did not record why it was outside" in page.inner_text("#accuracy-note")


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
