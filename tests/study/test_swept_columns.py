"""Each swept key is a column of a comparison's tables."""

import pickle
from dataclasses import fields, replace

import pandas
import pytest

import twin
from tests.support.worlds import scenario
from twin.report.folders.comparison_folder import read_comparison
from twin.schedulers.sweep import Sweep

WORLD = "name: w\nplans: 1\nscheduler: {deadline: 60}\ngenerate: {tracks: 3, surveys: 1}\n"


class Tunable(Sweep):
    def __init__(self, depth: float = 0, runs: int = 1):
        super().__init__()


def further_columns(rows):
    """Return the columns of a data frame that follow the declared fields."""
    return pandas.DataFrame(rows).iloc[:, len(fields(type(rows[0]))) :]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    sweep = {"system.nodes": [4, 5], "-ours.depth": [-1, 0.5], "runs": [7]}
    schedulers = {"-ours": Tunable, "base": Sweep}
    return folder, twin.compare(scenario(WORLD), schedulers, 1, sweep=sweep, out=folder)


@pytest.mark.parametrize("table", ["runs", "summary", "pairs"])
def test_frames_and_files_end_with_the_same_numbers(study, table):
    folder, comparison = study
    swept = further_columns(getattr(comparison, table))
    names = ["system.nodes", "-ours.depth", "swept.runs"]
    rivals = ["against.-ours.depth", "against.swept.runs"] if table == "pairs" else []
    assert list(swept) == names + rivals
    assert list(swept["system.nodes"]) == [4, 4, 4, 5, 5, 5]
    stored = pandas.read_csv(folder / f"{table}.csv").iloc[:, -len(swept.columns) :]
    assert stored.columns[1] == "'-ours.depth"
    pandas.testing.assert_frame_equal(stored.set_axis(swept.columns, axis=1), swept)


def test_an_option_is_that_of_the_rows_own_scheduler(study):
    comparison = study[1]
    assert [getattr(run, "-ours.depth") for run in comparison.runs[:3]] == [-1, 0.5, None]
    pair = vars(comparison.pairs[0])
    assert (pair["scheduler"], pair["-ours.depth"]) == ("-ours depth=0.5 runs=7", 0.5)
    assert (pair["against"], pair["against.-ours.depth"]) == ("-ours depth=-1 runs=7", -1)


def test_rows_keep_their_columns_in_a_folder_and_in_a_pickle(study):
    folder, comparison = study
    for again in (read_comparison(folder), pickle.loads(pickle.dumps(comparison))):
        assert again.to_dict() == comparison.to_dict()
    assert replace(comparison.runs[0], seed=9).seed == 9


def test_an_option_that_is_not_swept_gets_no_column():
    comparison = twin.compare(scenario(WORLD), Tunable, 1, options={"depth": 2})
    assert further_columns(comparison.runs).empty
    assert comparison.runs[0].scheduler == "Tunable depth=2"


def test_values_of_a_flag_are_numbers_where_they_can_be(cli, write, tmp_path):
    flags = ["--sweep=plans=1,2", "--sweep=system.shapes=[[40]]", "--sweep=generate.utilization=.5"]
    cli("compare", write(WORLD), "--scheduler=sweep", "--seeds=1", *flags, "--out", tmp_path / "c")
    swept = further_columns(read_comparison(tmp_path / "c").summary)
    assert swept.to_dict("list") == {
        "plans": [1, 2],
        "system.shapes": ["[[40]]"] * 2,
        "generate.utilization": [0.5] * 2,
    }
