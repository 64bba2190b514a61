"""The size that is estimated for a run's folder, against real folders, and the warning of it."""

import pytest

import twin
from tests.support.geodesy import place, system
from tests.support.worlds import scenario
from twin.report.folders import folder_size, position_files
from twin.report.folders.position_files import Storage
from twin.report.folders.stored_run import StoredRun


def crowd(range_km=15, **emitter):
    """Return 60 slow targets in one narrow band, so that one configuration fixes many."""
    tracks = [
        {
            "id": f"boat {number}",
            "goal": 0.5,
            "path": [[0, *place(range_km, 6 * number, 500).tolist()]],
            "emitters": [{"band": [9300 + 3 * number, 9305 + 3 * number], **emitter}],
        }
        for number in range(60)
    ]
    return scenario({"plans": 15, "system": system(), "tracks": tracks})


@pytest.mark.parametrize(
    ("source", "storage"),
    [
        ("scenarios/paper.yaml", Storage()),
        ("scenarios/air_picture.yaml", Storage()),
        (crowd(), Storage()),
        (crowd(), Storage(thin=3)),
        (crowd(), Storage(compress=True)),
        (crowd(range_km=900), Storage()),
        (crowd(on_air={"period": 4, "duration": 0.02}), Storage()),
    ],
)
def test_the_estimate_is_within_a_factor_of_two(tmp_path, monkeypatch, source, storage):
    monkeypatch.setattr(position_files, "_MAX_CSV_ROWS", 2000)  # as in a long run
    arguments = {"scheduler": "sweep", "plans": 15, "in_process": True, **storage._asdict()}
    twin.run(source, out=tmp_path, **arguments)
    estimate = sum(folder_size.estimate_bytes(StoredRun(tmp_path).truth, storage))
    assert 0.5 < estimate / sum(path.stat().st_size for path in tmp_path.iterdir()) < 2


class Refusing:
    def plan(self, request):
        raise RuntimeError("The run has begun.")


def test_a_large_folder_is_announced_before_the_first_plan(tmp_path):
    announced = pytest.warns(UserWarning, match=r"roughly \d+ MB.*--thin N.*--compress")
    with announced, pytest.raises(RuntimeError, match="has begun"):
        twin.run(crowd(), scheduler=Refusing, plans=2000, out=tmp_path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("thin", [1, 50])
def test_nothing_is_said_without_a_folder_or_of_a_small_one(tmp_path, thin):
    out = tmp_path if thin > 1 else None
    with pytest.raises(RuntimeError, match="has begun"):
        twin.run(crowd(), scheduler=Refusing, plans=2000, out=out, thin=thin)


def test_a_replay_is_judged_by_its_own_number_of_plans(tmp_path, monkeypatch):
    twin.run(crowd(), scheduler="sweep", plans=2, in_process=True, out=tmp_path / "run")
    monkeypatch.setattr(folder_size, "LARGE_BYTES", 1000)
    with pytest.warns(UserWarning, match="roughly [01] MB"):
        twin.replay(crowd().replace({"plans": 2000}), tmp_path / "run", out=tmp_path / "again")


def test_the_flags_are_not_recommended_where_they_cannot_help(tmp_path):
    with pytest.warns(UserWarning, match="Run fewer plans"), pytest.raises(RuntimeError):
        twin.run("scenarios/quiet.yaml", scheduler=Refusing, plans=50_000, out=tmp_path)
