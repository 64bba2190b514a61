"""Reads the terrain's keys, and holds stored results to the elevation files that made them."""

import hashlib
import json
import pickle
import shutil

import jsonschema
import pytest
import yaml

import twin
from tests.support import ridge
from tests.support.worlds import scenario
from twin.geo.terrain.skyline import Skyline
from twin.scenario.schema import digest
from twin.scenario.terrain import landscape_of
from twin.study.compare import execution
from twin.study.compare.jobs import plan_jobs


@pytest.fixture
def project(tmp_path):
    """Write `work/s.yaml`, which names `work/tiles/N00E010.hgt`, and return the scenario's path."""
    ridge.write_tile(tmp_path / "work/tiles")
    data = ridge.world(f"tiles/{ridge.TILE}", ridge.target("t", 10.56, 100), plans=1)
    path = tmp_path / "work/s.yaml"
    path.write_text(yaml.safe_dump(data))
    return path


def raise_the_ridge(project):
    ridge.write_tile(project.parent / "tiles", crest_m=1100)


@pytest.mark.parametrize(
    ("terrain", "message"),
    [
        ("{elevation: 5, synthetic: {}}", r"terrain.elevation: cannot be combined with synthetic"),
        ("{elevation: 16 km}", r"terrain.elevation: is the height of no land"),
        ("{synthetic: {relief: 15 km}}", r"synthetic.relief: is higher than any mountain"),
        ("{k_factor: 8500}", r"terrain.k_factor: is that of no atmosphere"),
        ("{k_factor: 4/0}", r"terrain.k_factor: '0' comes to zero"),
        ("{files: [N10E010.hgt]}", r"yaml:1: system.terrain.files\[0\]: there is no file N10E010"),
        ("{files: ['https://localhost/a.tif']}", "there is no file"),
        ("{files: [{path: a.tif, sha256: abc}]}", r"files\[0\].sha256: is no SHA-256"),
        ("{file: a.tif}", "unknown key. Did you mean 'files'"),
        ("a.tif", "Give a mapping with keys: files, synthetic"),
    ],
)
def test_a_mistake_in_the_terrain_is_named(terrain, message):
    with pytest.raises(twin.InputError, match=message):
        scenario(f"system: {{terrain: {terrain}}}\ngenerate: {{}}")


def test_a_site_has_a_mast_or_a_height_and_without_terrain_they_are_the_same():
    text = "system: {nodes: 1, sites: [{lat: 1, lon: 2, mast: 30}]}\ngenerate: {}"
    assert scenario(text).system.build().sites[0].height == 30
    with pytest.raises(twin.InputError, match=r"sites\[0\].mast: .* Remove one of the two"):
        scenario(text.replace("mast", "height: 4, mast"))


def test_files_are_relative_to_the_scenario_wherever_it_is_used_from(project, monkeypatch):
    monkeypatch.chdir(project.parents[1])
    loaded = twin.load("work/s.yaml")
    monkeypatch.chdir(project.parent / "tiles")
    assert loaded.replace({"seed": 2}).system.build().sites[0].height == ridge.PLAIN_M + 20
    assert scenario(loaded.to_yaml()) == loaded
    assert "height:" not in loaded.to_yaml()
    jsonschema.validate(yaml.safe_load(project.read_text()), twin.schema())
    jsonschema.validate(yaml.safe_load(loaded.to_yaml()), twin.schema())


@pytest.mark.parametrize("key", ["files", "files.0", "files.0.path"])
def test_another_file_can_be_set_from_the_working_folder(project, monkeypatch, key):
    monkeypatch.chdir(project.parents[1])
    other = ridge.write_tile(project.parents[1] / "other", crest_m=300)
    loaded = twin.load(project, {f"system.terrain.{key}": f"other/{ridge.TILE}"})
    assert [file.path for file in loaded.system.terrain.files] == [str(other)]


def test_the_digest_follows_a_files_content_and_not_its_folder(project, tmp_path):
    before = digest(twin.load(project))
    shutil.copytree(project.parent, tmp_path / "copy")
    assert digest(twin.load(tmp_path / "copy/s.yaml")) == before
    raise_the_ridge(project)
    assert digest(twin.load(project)) != before


def test_a_result_names_its_files_and_a_moved_run_opens_with_a_copy_of_them(project, cli, tmp_path):
    assert cli("run", project, "--out", "work/out").code == 0
    tile = project.parent / "tiles" / ridge.TILE
    summary = json.loads((tmp_path / "work/out/summary.json").read_text())
    sha256 = hashlib.sha256(tile.read_bytes()).hexdigest()
    assert summary["terrain_files"] == [{"name": ridge.TILE, "sha256": sha256}]
    assert str(tmp_path) not in (tmp_path / "work/out/scenario.yaml").read_text()

    shutil.move(tmp_path / "work/out", tmp_path / "sent")
    refused = cli("report", "sent")
    assert refused.code == 2
    assert f"Put a copy of '{ridge.TILE}' in {tmp_path / 'sent'}" in refused.err
    shutil.copy(tile, tmp_path / "sent")
    assert cli("report", "sent").code == 0


def test_replay_refuses_a_file_that_differs(project, cli):
    assert cli("run", project, "--out", "out").code == 0
    assert cli("replay", project, "out").code == 0
    raise_the_ridge(project)
    for source in (project, "out/scenario.yaml"):
        refused = cli("replay", source, "out")
        assert refused.code == 2
        assert f"{ridge.TILE}: differs from the elevation file that" in refused.err


def test_a_baseline_refuses_a_file_that_differs_until_it_is_updated(project, cli):
    check = ("check", project, "--baseline", "base.json")
    assert cli(*check, "--update").code == cli(*check).code == 0
    raise_the_ridge(project)
    refused = cli(*check)
    assert refused.code == 2
    assert f"{ridge.TILE}: differs from the elevation file that base.json was" in refused.err
    assert cli(*check, "--update").code == cli(*check).code == 0


def test_a_comparison_is_not_resumed_on_a_file_that_differs(project, cli):
    compare = ("compare", project, "--scheduler", "greedy", "--seeds", 2, "--jobs", 1)
    assert cli(*compare, "--out", "out").code == cli(*compare, "--out", "out").code == 0
    assert cli("report", "out", "--run", "greedy:1").code == 0
    raise_the_ridge(project)
    for refused in (cli(*compare, "--out", "out"), cli("report", "out", "--run", "greedy:1")):
        assert refused.code == 2
        assert f"{ridge.TILE}: differs from the elevation file that" in refused.err


def test_a_worker_refuses_a_file_that_differs_or_is_missing(project):
    (job,) = plan_jobs([twin.load(project)], ["greedy"], seeds=1)
    assert job.trial.truth.links.landscape
    sent = pickle.dumps(job)
    raise_the_ridge(project)
    assert "differs from the elevation" in execution.answer_job(pickle.loads(sent))["error"]
    shutil.rmtree(project.parent / "tiles")
    assert "elevation file is missing" in execution.answer_job(pickle.loads(sent))["error"]


def test_a_worker_is_sent_the_tables_and_makes_none(project, monkeypatch):
    (job,) = plan_jobs([twin.load(project)], ["greedy"], seeds=1)
    sent = pickle.dumps((job, execution._make_skylines(job)))
    landscape_of(job.trial.scenario.system.terrain).skylines.clear()
    monkeypatch.setattr(Skyline, "__init__", None)
    assert execution._answer_with_skylines(*pickle.loads(sent))["theta"] == 0


def test_line_of_sight_has_a_row_for_each_point_and_a_column_for_each_node(project):
    points = [(0.5, 10.56, 100), (0.5, 10.7, 100), (0.5, 10.7, 4000)]
    seen = twin.line_of_sight(project, points, above="ground")
    assert seen.tolist() == [[True] * 4, [False] * 4, [True] * 4]
    assert not twin.line_of_sight(project, points[:1]).any()  # It is under the plain.
    assert twin.line_of_sight(project, []).shape == (0, 4)
    smooth = twin.load(project, {"system.terrain": None})
    assert twin.line_of_sight(smooth, points, above="ground").all()


@pytest.mark.parametrize(
    ("points", "above", "message"),
    [
        ((0.5, 10.5, 9), "sea", r"points: has the shape \(3,\)"),
        ([(100, 0.5, 9)], "sea", "points: a latitude is outside"),
        ([(0.5, 10.5, None)], "sea", "points: found"),
        ([(0.5, 10.5, 9)], "floor", "above: found 'floor'"),
    ],
)
def test_line_of_sight_names_a_bad_argument(project, points, above, message):
    with pytest.raises(twin.InputError, match=message):
        twin.line_of_sight(project, points, above=above)
