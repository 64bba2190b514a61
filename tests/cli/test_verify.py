"""Tests that `twin verify` passes whatever the twin stored, and names whatever was edited since."""

import gzip
import json
import re
import shutil
import sys

import pytest

import twin
from tests.support.tiles import write_hgt
from tests.support.worlds import ROGUES, ROOT, SMALL, scenario
from twin.errors import Interrupted
from twin.report.folders import run_folder
from twin.report.folders.comparison_folder import write_comparison
from twin.schedulers.sweep import Sweep

DATA = ROOT / "tests/data"
EVERYTHING = DATA / "release-0.2.0/everything.yaml"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Return a folder with a run that has sites, and a comparison with sweeps and bounds."""
    folder = tmp_path_factory.mktemp("stored")
    twin.run(EVERYTHING, scheduler="greedy", deadline=60, out=folder / "run")
    schedulers = ["ours=sweep", "greedy"]
    sweep = {"system.receivers_per_node": [1, 2]}
    flags = {"metric": "time_to_first_fix.worst", "bound": True, "out": folder / "comparison"}
    twin.compare(scenario(SMALL), schedulers, 2, sweep=sweep, plans=2, **flags)
    return folder


@pytest.fixture
def run(stored, tmp_path):
    return shutil.copytree(stored / "run", tmp_path / "run")


@pytest.fixture
def comparison(stored, tmp_path):
    return shutil.copytree(stored / "comparison", tmp_path / "comparison")


def edit(path, change):
    """Apply a function to a file's text, or else replace the first match of a pattern."""
    pack, unpack = (gzip.compress, gzip.decompress) if path.suffix == ".gz" else (bytes, bytes)
    text = unpack(path.read_bytes()).decode()
    changed = change(text) if callable(change) else re.sub(*change, text, count=1)
    assert changed != text
    path.write_bytes(pack(changed.encode()))


def without_last_line(text):
    return "".join(text.splitlines(keepends=True)[:-1])


def with_last_line_twice(text):
    return text + text.splitlines(keepends=True)[-1]


def found_in(folder, **flags):
    return "\n".join(map(str, twin.verify(folder, **flags).differences))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def first_run(comparison):
    return (
        comparison
        / "runs"
        / json.loads((comparison / "comparison.json").read_text())["runs"][0]["key"]
    )


@pytest.mark.parametrize("kind", ["run", "comparison"])
def test_a_folder_that_was_moved_passes_and_is_left_alone(cli, request, kind):
    folder = request.getfixturevalue(kind)
    twin.write_report(folder)
    before = contents(folder)
    verified = cli("verify", folder)
    assert verified.code == 0
    assert all(word in verified.out for word in ("Verified", "foresight", "report.html"))
    assert contents(folder) == before


@pytest.mark.parametrize("kind", ["run", "comparison"])
@pytest.mark.parametrize("ending", [b"\r\n", b"\n"])
def test_line_endings_do_not_count(request, kind, ending):
    folder = request.getfixturevalue(kind)
    for path, content in contents(folder).items():
        if path.suffix != ".gz":
            path.write_bytes(re.sub(rb"\r?\n", ending, content))
    assert found_in(folder) == ""


def test_the_last_bits_of_another_machine_do_not_count(run):
    def nudged(text):
        return re.sub(r"\d+\.\d{12,}", lambda match: repr(float(match[0]) * (1 + 1e-12)), text)

    for name in ("summary.json", "tasks.csv", "timeline.jsonl"):
        edit(run / name, nudged)
    edit(run / "fixes.csv", (r"[\d.]+(?=\n)", lambda match: f"{float(match[0]) + 0.01:.2f}"))
    assert found_in(run) == ""


def test_positions_have_wide_tolerances_only_if_another_machine_made_them(run):
    def scale(key, factor):
        edit(run / "summary.json", (rf'(?<="{key}": )[\d.]+', lambda m: str(float(m[0]) * factor)))

    scale("fix_rmse_m", 1.003)
    edit(run / "fixes.csv", (r"[\d.]+(?=\n)", lambda match: f"{float(match[0]) + 0.05}"))
    assert {each.file for each in twin.verify(run).differences} == {"summary.json", "fixes.csv"}
    scale("position_rmse_m", 1 + 1e-12)
    outcome = twin.verify(run)
    assert outcome
    assert any("another machine" in sentence for sentence in outcome.unchecked)
    scale("fix_rmse_m", 1.03)
    assert "fix_rmse_m" in found_in(run)


def test_terrain_files_and_failed_runs_pass_after_a_move(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    tile = write_hgt(home, 50, 14, 300)
    sites = [{"name": f"s{n}", "lat": 50.4 + n % 2 / 5, "lon": 14.3 + n / 10} for n in range(4)]
    ground = {"system.terrain": {"files": [str(tile)]}, "system.sites": sites, "plans": 1}
    world = scenario(SMALL).replace(ground)
    twin.run(world, out=home / "run")
    assert twin.compare(world, ["sweep", f"exec:'{sys.executable}' -V"], 1, out=home / "all").failed
    moved = home.rename(tmp_path / "moved")
    assert found_in(moved / "run") == found_in(moved / "all") == ""
    edit(moved / "all/terrain.json", (r'"\w{64}"', '"0"'))
    assert found_in(moved / "all").startswith(f"terrain.json: {tile.name}")
    (moved / tile.name).unlink()
    with pytest.raises(twin.InputError, match="Put a copy"):
        twin.verify(moved / "all")


def test_an_edited_theta_is_named_with_both_values(cli, run):
    theta = json.loads((run / "summary.json").read_text())["theta"]
    edit(run / "summary.json", (r'"theta": [\d.]+', '"theta": 0.001'))
    verified = cli("verify", run)
    assert verified.code == 1
    assert f"summary.json: theta: stored 0.001, replayed {theta}" in verified.out
    [difference] = json.loads(cli("verify", run, "--json").out)["differences"]
    assert (difference["figure"], difference["stored"]) == ("theta", 0.001)


@pytest.mark.parametrize(
    ("file", "change", "named"),
    [
        ("summary.json", (r'"heard_steps": ', '"heard_steps": 1'), "tracks.airliner.heard_steps"),
        ("summary.json", (r'"ospa_m": ', '"ospa_m": 1'), "ospa_m"),
        ("summary.json", (r'"mean": ', '"mean": 1e-9, "was": '), "construction_seconds.mean"),
        ("summary.json", ('"greedy"', '"mine"'), "checksum"),
        ("summary.json", ('"bound": null', '"bound": 0.1'), "checksum"),
        ("summary.json", ('"partial": false', '"partial": true'), "partial"),
        ("summary.json", ('"provenance"', '"gone"'), "provenance"),
        ("summary.json", (r'"theta": [\d.]+', '"theta": 1e999'), "theta"),
        ("tasks.csv", (",track,0.5", ",track,0.4"), "row 1 (airliner, track): goal"),
        ("tasks.csv", without_last_line, "rows"),
        ("tasks.csv", (",theta,", ",cost,"), "columns"),
        ("truth.csv", with_last_line_twice, "rows"),
        ("fixes.csv", (r"[\d.]+(?=\n)", lambda match: f"{float(match[0]) + 0.1}"), "error_m"),
        ("tracks.geojson", (r'("LineString","coordinates":\[\[)', r"\g<1>1"), "coordinates"),
        ("events.jsonl", without_last_line, "rows"),
        ("timeline.jsonl", (r'"demand":', '"demand":1'), "standing.demand"),
        ("timeline.jsonl", without_last_line, "rows"),
        ("plans.jsonl", with_last_line_twice, "rows"),
        ("plans.jsonl", (r"\[\d+,(\d+)\]", r"[1,\1]"), "illegal"),
        ("plans.jsonl", (r"\n", "?\n"), "row 1 is not JSON"),
        ("scenario.yaml", lambda text: text + "drop_after: 21\n", "scenario_digest"),
    ],
)
def test_an_edit_of_a_run_is_named(run, file, change, named):
    edit(run / file, change)
    assert re.search(rf"^{file}: .*{re.escape(named)}", found_in(run), re.MULTILINE)
    json.dumps(twin.verify(run).to_dict(), allow_nan=False)


def test_a_plan_that_observes_the_same_is_still_an_edit(tmp_path):
    def with_receivers_swapped(text):
        first, *others = map(json.loads, text.splitlines())
        first["steps"] = [[node[::-1] for node in step] for step in first["steps"]]
        return "".join(json.dumps(line) + "\n" for line in (first, *others))

    twin.run(scenario(SMALL), out=tmp_path)
    edit(tmp_path / "plans.jsonl", with_receivers_swapped)
    [difference] = twin.verify(tmp_path).differences
    assert (difference.file, difference.figure) == ("plans.jsonl", "row 1: plan_digest")


@pytest.mark.parametrize("file", ["tasks.csv", "timeline.jsonl", "truth.geojson"])
def test_a_deleted_file_is_named(run, file):
    (run / file).unlink()
    assert found_in(run) == f"{file}: is missing."


@pytest.mark.parametrize(
    ("file", "change", "named"),
    [
        ("runs.csv", without_last_line, "rows"),
        ("runs.csv", (",ours,1,", ",ours,7,"), "seed"),
        ("summary.csv", (",ours,2,", ",ours,3,"), "runs"),
        ("pairs.csv", with_last_line_twice, "rows"),
        ("comparison.json", (r'"theta_mean": ', '"theta_mean": 1'), "theta_mean"),
        ("comparison.json", (r'"theta": ', '"theta": 1'), "theta"),
        ("comparison.json", ('"real_scheduler": "sweep"', '"real_scheduler": "mine"'), "checksum"),
        ("KEY.json", (r'"receiver_use": ', '"receiver_use": 1'), "receiver_use"),
        ("KEY.jsonl.gz", with_last_line_twice, "rows"),
        ("KEY.jsonl.gz", without_last_line, "damaged"),
        ("KEY.jsonl.gz", ("{", '{"drop_after":21,'), "scenario_digest"),
        ("KEY.jsonl.gz", (r"\[\[\d{8,},[\d,\[\]]*?\]\]", "null"), "plans_digest"),
    ],
)
def test_an_edit_of_a_comparison_is_named(comparison, file, change, named):
    file = file.replace("KEY", f"runs/{first_run(comparison).name}")
    edit(comparison / file, change)
    assert re.search(rf"^{file}: .*{named}", found_in(comparison, jobs=1), re.MULTILINE)


def test_a_run_that_was_dropped_from_every_table_is_missed(comparison):
    data = json.loads((comparison / "comparison.json").read_text())
    write_comparison(comparison, twin.Comparison.from_dict(data | {"runs": data["runs"][1:]}))
    assert "checksum" in found_in(comparison)


def test_stored_runs_that_were_deleted_copied_or_given_another_bound_are_named(comparison):
    answer = first_run(comparison).with_suffix(".json")
    answer.rename(answer.with_name("abc.json"))
    bound = next(path for path in comparison.glob("runs/*.json") if "loosened" in path.read_text())
    edit(bound, ('"bound": ', '"bound": 1, "was": '))
    files = {each.file for each in twin.verify(comparison, jobs=2).differences}
    assert files >= {f"runs/{name}" for name in (answer.name, "abc.json", bound.name)}


def test_a_bound_can_be_solved_again(comparison, tmp_path, monkeypatch):
    assert twin.verify(comparison, bound=True)
    monkeypatch.setattr("twin.api.bounds.compute_bound", lambda truth, progress: 0.5)
    twin.run(scenario(SMALL), bound=True, out=tmp_path / "forged")
    assert twin.verify(tmp_path / "forged")
    assert "bound: stored 0.5" in found_in(tmp_path / "forged", bound=True)


@pytest.mark.parametrize("on_miss", ["idle", "repeat"])
def test_lost_plans_pass_in_a_run_its_replay_and_a_comparison(tmp_path, on_miss):
    world = scenario(SMALL).replace({"scheduler.on_miss": on_miss})
    rogue = f"{ROGUES}:Rogue"
    options = {"vice": "raise_error", "at": 0}
    twin.run(world, scheduler=rogue, options=options, out=tmp_path / "run")
    twin.replay(scenario(SMALL), tmp_path / "run", out=tmp_path / "replay")
    twin.compare(world, rogue, 1, options=options, out=tmp_path / "comparison")
    opened = twin.write_report(tmp_path / "comparison", run="all").parent
    for folder in (tmp_path / "run", tmp_path / "replay", tmp_path / "comparison", opened):
        assert found_in(folder) == ""
    rerun = twin.verify(tmp_path / "run", rerun=True, scheduler=rogue)
    assert (rerun.passed, rerun.plans_rerun) == (True, 3)
    assert any("1 plan had been lost" in sentence for sentence in rerun.unchecked)


def test_modelled_latency_and_small_position_files_pass(tmp_path):
    late = {"scheduler.latency": {"min": 0.1, "max": 4}, "scheduler.deadline": 2}
    world = twin.load(EVERYTHING).replace(late)
    result = twin.run(world, scheduler="sweep", thin=3, compress=True, out=tmp_path)
    assert 0 < result.deadline_misses < result.plans
    assert found_in(tmp_path, rerun=True) == ""
    edit(tmp_path / "truth.csv.gz", without_last_line)
    assert found_in(tmp_path).startswith("truth.csv.gz: rows")


class Quitter(Sweep):
    def plan(self, request):
        if request.plan == 2:
            raise KeyboardInterrupt
        return super().plan(request)


def test_a_run_that_was_stopped_passes_unless_it_is_edited(tmp_path):
    with pytest.raises(Interrupted):
        twin.run(EVERYTHING, scheduler=Quitter, out=tmp_path)
    assert found_in(tmp_path, rerun=True, scheduler=Quitter) == ""
    edit(tmp_path / "timeline.jsonl", without_last_line)
    assert "timeline.jsonl: rows" in found_in(tmp_path)


def test_a_run_passes_wherever_it_was_killed(tmp_path, monkeypatch):
    """Copy the folder after every write, as a kill at that moment would leave it."""
    copies = []

    def copying_after(write):
        def wrapper(*arguments):
            returned = write(*arguments)
            if (tmp_path / "run/timeline.jsonl").exists():
                copies.append(shutil.copytree(tmp_path / "run", tmp_path / str(len(copies))))
            return returned

        return wrapper

    with monkeypatch.context() as patch:
        for owner, name in [
            (run_folder, "write_atomically"),
            (run_folder.RunFolder, "_append_json"),
            (run_folder.PositionWriter, "_write"),
        ]:
            patch.setattr(owner, name, copying_after(getattr(owner, name)))
        twin.run(EVERYTHING, scheduler=Sweep, plans=2, out=tmp_path / "run")
    assert len(copies) > 10
    assert [found_in(copy) for copy in copies] == [""] * len(copies)


@pytest.mark.parametrize("release", ["version1", "release-0.2.0"])
@pytest.mark.parametrize(
    ("kind", "file"), [("run", "summary.json"), ("comparison", "comparison.json")]
)
def test_the_folders_of_releases_pass_unless_theta_is_edited(tmp_path, release, kind, file):
    folder = shutil.copytree(DATA / release / kind, tmp_path / kind)
    assert found_in(folder) == ""
    edit(folder / file, (r'"theta": [\d.]+', '"theta": 7.5'))
    assert "theta: stored 7.5" in found_in(folder)


PLANNER = """\
import os, pathlib, twin
pathlib.Path(__file__).with_name("imported").touch()
class Mine:
    def plan(self, request):
        builder = twin.PlanBuilder(request.system, request.working)
        low = 3 * 10**9 + OFFSET
        builder.listen(0, twin.configuration_for(request.system, twin.Band(low, low + 10**6)))
        return builder.build()
"""


def test_a_rerun_starts_only_code_that_the_user_names(cli, write, tmp_path):
    write(PLANNER.replace("OFFSET", "0"), "mine.py")
    cli(
        "compare",
        write(SMALL),
        "--scheduler=mine.py:Mine",
        "--scheduler=sweep",
        "--seeds=1",
        "--out=out",
    )
    (tmp_path / "imported").unlink()
    assert cli("verify", "out").code == 0
    refused = cli("verify", "out", "--rerun")
    assert (refused.code, "--scheduler" in refused.err) == (2, True)
    assert not (tmp_path / "imported").exists()
    verified = cli("verify", "out", "--rerun", "--scheduler", tmp_path / "mine.py:Mine")
    assert (verified.code, "8 of the 8 plans" in verified.out) == (0, True)
    assert "differs" not in verified.out


@pytest.mark.parametrize(
    ("offset", "passes", "said"),
    [
        ("0 * 1", True, "The code of"),
        ("10**6", False, "Two reruns agree on another plan"),
        ("int.from_bytes(os.urandom(3))", False, "not repeatable"),
        ("1 // 0", False, "ZeroDivisionError"),
    ],
)
def test_a_rerun_says_why_it_differs(write, tmp_path, offset, passes, said):
    name = f"{write(PLANNER.replace('OFFSET', '0'), 'mine.py')}:Mine"
    twin.run(scenario(SMALL), scheduler=name, out=tmp_path / "out")
    write(PLANNER.replace("OFFSET", offset), "mine.py")
    outcome = twin.verify(tmp_path / "out", rerun=True, scheduler=name)
    assert outcome.passed == passes
    assert said in json.dumps(outcome.to_dict())
    assert any("differs: its digest" in sentence for sentence in outcome.unchecked)


def test_plans_made_with_foresight_pass_a_replay_but_not_a_rerun(tmp_path):
    told = scenario(SMALL)
    twin.run(told, out=tmp_path / "told")
    twin.replay(told.replace({"discovery": "survey"}), tmp_path / "told", out=tmp_path / "claim")
    assert twin.verify(tmp_path / "claim")
    assert "plans.jsonl: plan 0" in found_in(tmp_path / "claim", rerun=True, scheduler="greedy")


@pytest.mark.parametrize(
    "arguments", [["nowhere"], ["."], ["run", "--scheduler", "sweep"], ["run", "--jobs", "0"]]
)
@pytest.mark.usefixtures("run")
def test_bad_input_exits_with_2(cli, arguments):
    refused = cli("verify", *arguments)
    assert (refused.code, refused.out) == (2, "")
