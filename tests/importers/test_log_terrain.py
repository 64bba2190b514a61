"""Imports position logs on a base scenario that has terrain."""

import pytest
import yaml

import twin
from tests.support import ridge
from tests.support.logs import heights, rows


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    folder = tmp_path_factory.mktemp("base")
    ridge.write_tile(folder)
    (folder / "base.yaml").write_text(yaml.safe_dump(ridge.world(ridge.TILE)))
    return folder / "base.yaml"


@pytest.fixture
def climb(base, write):
    """Return a function that imports a slow journey up the ridge, with these further columns."""

    def climb(header, *cells, **flags):
        points = [(600 * i, 0.5, 10.58 + 0.005 * i, *cells) for i in range(3)]
        log = write(rows(f"time_s,lat,lon,{header}", points), "log.csv")
        return twin.import_file(log, base=base, band="1000,2000", **flags)

    return climb


@pytest.mark.parametrize(
    ("header", "cells", "flags"),
    [
        ("agl_m", [120], {}),
        ("altitude_m,height above ground (m)", [3000, 120], {}),
        ("height", ["120 m AGL"], {}),
        ("height_m", [120], {"above": "ground"}),
    ],
)
def test_heights_above_the_ground_are_kept(climb, header, cells, flags):
    imported = climb(header, *cells, **flags)
    assert (imported.tracks[0].height_above, imported.tracks[0].kind) == ("ground", "airliner")
    assert heights(imported) == [120, 120]


def test_heights_above_the_take_off_count_from_the_ground_there_and_do_not_follow_it(climb):
    imported = climb("height_above_takeoff_m", 450)
    assert imported.tracks[0].height_above == "sea"
    assert heights(imported) == pytest.approx([ridge.PLAIN_M + 450] * 2, abs=0.5)


def test_a_surface_target_is_put_on_the_ground_unless_its_heights_are_to_be_kept(climb):
    track = climb("height_m", 190).tracks[0]
    assert (track.kind, track.height_above, track.height_error) == ("surface", "ground", None)
    assert [point[3] for point in track.path] == [2, 2]
    assert heights(climb("speed", 1, height=15)) == [15, 15]
    kept = climb("height_m", 190, above="sea")
    assert "run under the ground" in twin.validate(kept)[0]
    assert (kept.tracks[0].height_above, heights(kept)) == ("sea", [190, 190])


def test_a_level_drone_is_told_from_a_vehicle_by_the_terrain(climb):
    assert climb("height_m", 700).tracks[0].kind == "airliner"


def test_the_written_scenario_finds_the_tile_from_its_own_folder(climb, base, tmp_path):
    out = tmp_path / "deep/down/s.yaml"
    out.parent.mkdir(parents=True)
    imported = climb("agl_m", 120, out=out)
    (written,) = yaml.safe_load(out.read_text())["system"]["terrain"]["files"]
    assert written.startswith("../")
    assert twin.load(out).system.terrain == imported.system.terrain
