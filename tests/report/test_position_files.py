"""The position files of a run: thinned, compressed, cut short, and read back."""

import gzip
import json

import numpy as np
import pytest

import twin
from tests.report.test_map import NAME, rows, world
from twin.report.folders.position_files import COLUMNS, read_positions, stored_thin
from twin.report.folders.position_writer import _number_cells
from twin.report.folders.stored_run import StoredRun


def run(folder, **storage):
    return twin.run(world(), scheduler="sweep", in_process=True, out=folder, **storage)


def read(folder, series, stride=1):
    by_track = read_positions(folder, series, StoredRun(folder).truth, stride)
    return {track_id: table.tolist() for track_id, table in by_track.items()}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    run(folder)
    return folder


@pytest.mark.parametrize("series", COLUMNS)
@pytest.mark.parametrize("stride", [1, 3])
def test_the_reader_gives_what_a_csv_reader_does(plain, series, stride):
    expected = {}
    for row in rows(plain / f"{series}.csv"):
        if int(row["step"]) % stride == 0:
            numbers = [float(row[name]) for name in ("step", *COLUMNS[series])]
            expected.setdefault(row["track"].lstrip("'"), []).append(numbers)
    assert NAME in expected
    assert read(plain, series, stride) == expected


def test_compressed_files_hold_the_same_text(plain, tmp_path):
    run(tmp_path, compress=True, report=True)
    for series in COLUMNS:
        text = gzip.decompress((tmp_path / f"{series}.csv.gz").read_bytes())
        assert text == (plain / f"{series}.csv").read_bytes()
        assert read(tmp_path, series) == read(plain, series)


def test_thinning_keeps_every_few_steps_and_changes_no_figure(plain, tmp_path):
    result = twin.replay(world(), plain, out=tmp_path, thin=7, report=True)
    assert result.position == StoredRun(plain).result.position
    assert (stored_thin(tmp_path), stored_thin(plain)) == (7, 1)
    for series in COLUMNS:
        assert read(tmp_path, series) == read(plain, series, stride=7)


def test_force_clears_either_form(plain, tmp_path):
    run(tmp_path)
    run(tmp_path, force=True, compress=True, thin=2)
    assert [path.name for path in tmp_path.glob("*.csv")] == ["tasks.csv"]
    run(tmp_path, force=True)
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in plain.iterdir()}


@pytest.mark.parametrize("name", ["truth.csv", "truth.csv.gz"])
def test_a_file_that_was_cut_short_gives_its_whole_rows(plain, tmp_path, name):
    run(tmp_path, compress=name.endswith(".gz"))
    content = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(content[:-300])
    kept = read(tmp_path, "truth")[NAME]
    assert 90 <= len(kept) < 100
    assert kept == read(plain, "truth")[NAME][: len(kept)]
    (tmp_path / name).write_bytes(b"")
    assert read(tmp_path, "truth") == {}


@pytest.mark.parametrize("line", ["oops\n", "0.1,x,0,stranger,1,2,3,4,5\n", "0.1,x,0,lost,1,2\n"])
def test_a_damaged_row_is_reported(tmp_path, line):
    run(tmp_path)
    with (tmp_path / "truth.csv").open("a") as stream:
        stream.write(line)
    for stride in (1, 2):
        with pytest.raises(twin.InputError, match=r"truth\.csv: is damaged"):
            read(tmp_path, "truth", stride)


def test_the_geojson_lines_follow_the_csv_files(plain):
    for series in ("truth", "tracks"):
        line = json.loads((plain / f"{series}.geojson").read_text())["features"][4]
        table = np.array(read(plain, series)[NAME])
        assert line["geometry"]["coordinates"] == table[:, [2, 1, 3]].tolist()
        assert line["properties"]["end"] == 19.9


def test_numbers_that_are_not_finite_stay_numbers():
    assert _number_cells(np.array([[1.5, np.nan], [-np.inf, 2]])) == [b"1.5,nan", b"-inf,2.0"]


@pytest.mark.parametrize("thin", [0, -1, 2.5, "often", True, 10**30])
def test_a_bad_thinning_is_refused_before_anything_is_written(tmp_path, thin):
    with pytest.raises(twin.InputError, match=r"--thin .* whole number"):
        run(tmp_path / "run", thin=thin)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("storage", [{"thin": 2}, {"compress": True}])
def test_thinning_and_compressing_need_a_folder(storage):
    with pytest.raises(twin.InputError, match="Add --out"):
        run(None, **storage)
