import json
import shutil
from dataclasses import replace

import pytest

import twin
from twin.study.bench import suite as suites


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return tmp_path_factory.mktemp("benchmarks")


@pytest.fixture
def stored(made, tmp_path, small_suite):
    """Return a function that gives a copy of a quick benchmark's folder, public or secret."""

    def copy(secret=None):
        original = made / (secret or "public")
        if not original.exists():
            twin.bench("mine=sweep", suite="bench0", quick=True, secret=secret, out=original)
        return shutil.copytree(original, tmp_path / "copy")

    return copy


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def figures(folder):
    return [f"{each.file}: {each.figure}" for each in twin.verify(folder).differences]


@pytest.mark.parametrize("secret", [None, "hush"])
def test_an_untouched_benchmark_passes_and_its_plans_come_again(stored, secret):
    outcome = twin.verify(stored(secret), rerun=True)
    assert (outcome.differences, outcome.kind) == ((), "benchmark")
    assert outcome.plans_rerun == outcome.plans > 0
    assert not any("Also in the folder" in sentence for sentence in outcome.unchecked)


@pytest.mark.parametrize(
    ("change", "figure"),
    [
        (lambda data: data["schedulers"][1].update(score=0.99), "score"),
        (lambda data: data["schedulers"][0]["families"].update(heavy=0.1), "families.heavy"),
        (lambda data: data["instances"][0].update(bound=1.0), "bound"),
        (lambda data: data["runs"][-1].update(theta=9.0), "theta"),
        (lambda data: data.update(suite_hash="0"), "suite_hash"),
        (lambda data: data["schedulers"].pop(0), "schedulers"),
        (lambda data: data["reference_provenance"].update(twin_version="9"), "checksum"),
    ],
)
def test_an_edit_of_the_result_is_named(stored, change, figure):
    folder = stored()
    edit(folder / "benchmark.json", change)
    assert any(each.startswith("benchmark.json") and figure in each for each in figures(folder))


def test_a_quick_result_cannot_pass_for_a_full_one(stored):
    folder = stored()
    edit(folder / "benchmark.json", lambda data: data.update(quick=False))
    assert not twin.verify(folder)


@pytest.mark.parametrize("name", ["leaderboard.csv", "scores.csv"])
def test_an_edited_table_is_named(stored, name):
    folder = stored()
    (folder / name).write_text((folder / name).read_text().replace(",0.", ",1.", 1))
    assert [each.partition(":")[0] for each in figures(folder)] == [name]


def test_a_deleted_result_is_missed(stored):
    folder = stored()
    (folder / "benchmark.json").unlink()
    assert figures(folder) == ["benchmark.json: "]


def test_runs_of_easier_scenarios_under_the_suites_names_are_caught(
    small_suite, tmp_path, monkeypatch
):
    draw = type(small_suite).scenario

    def with_more_receivers(self, instance):
        return draw(self, instance).replace({"system.receivers_per_node": 3})

    with monkeypatch.context() as patch, pytest.warns(match="goals"):
        patch.setattr(type(small_suite), "scenario", with_more_receivers)
        twin.bench("sweep", suite="bench0", quick=True, out=tmp_path)
    remarks = [each.remark for each in twin.verify(tmp_path).differences]
    assert "This is no run of bench0's instance heavy-1." in remarks


def test_reference_results_of_another_release_are_not_called_an_edit(
    stored, small_suite, tmp_path, monkeypatch
):
    folder = stored()
    later = replace(small_suite, data=shutil.copytree(small_suite.data, tmp_path / "later"))

    def improve(data):
        data["provenance"]["twin_version"] = "9.0.0"
        data["schedulers"]["greedy"]["runs"]["heavy-1"][0] /= 2

    edit(later.data / suites.REFERENCES_FILE, improve)
    monkeypatch.setitem(suites.SUITES, "bench0", later)
    outcome = twin.verify(folder)
    assert outcome.differences == ()
    assert "The reference results, which another release shipped." in outcome.unchecked
