"""Reading and writing scenario files: encodings, mistakes, size limits and the JSON Schema."""

import json

import jsonschema
import pytest
import yaml
from hypothesis import given

import twin
from tests.support.strategies import worlds
from tests.support.worlds import SCENARIOS, scenario
from twin.scenario.json_schema import json_schema
from twin.scenario.loader import loads
from twin.scenario.schema import digest
from twin.scenario.writer import dumps

CLEAN = """\
name: Café
tracks:
  - id: t1
    goal: 0.37
    appear: 1.5
    emitters:
      - {band: [10000, 10970]}
surveys:
  - {id: s1, band: [11000, 16000], goal: 0.4}
"""


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("10000", "1e4"),
        CLEAN.replace("10000", "010_000"),
        CLEAN.replace("10970", "10.97 GHz"),
        CLEAN.replace("16000", "16ghz"),
        CLEAN.replace("0.37", "37%"),
        CLEAN.replace("1.5", "1500 ms"),
        "---\n" + CLEAN + "faults:\n...\n",
        CLEAN.replace("{id: s1,", "{<<: {goal: 0.9, id: s1},"),
    ],
)
def test_encoding_units_and_yaml_style_do_not_change_the_meaning(write, content):
    assert twin.load(write(content)) == loads(CLEAN)


def test_a_guessed_code_page_is_announced(write):
    with pytest.warns(UserWarning, match=r"s\.yaml:1: is not UTF-8"):
        twin.load(write(CLEAN.encode("cp1252")))


@pytest.mark.parametrize("name", ["NO", "007", "1e4", "12:30", "null", "on", "1.10", "2026-01-01"])
def test_a_name_stays_as_written(name):
    loaded = loads(CLEAN.replace("t1", name))
    assert loaded.tracks[0].id == loads(dumps(loaded)).tracks[0].id == name


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("goal: 0.37", "gaol: 0.37", ["s.yaml:4: tracks[0].gaol", "Did you mean 'goal'?"]),
        ("surveys:", "Surveys:", ["s.yaml:8: Surveys", "Did you mean 'surveys'?"]),
        ("appear: 1.5", "goal: 0.1", ["s.yaml:5: tracks[0].goal", "duplicate key", "line 4"]),
        ("id: s1", "id: t1", ["s.yaml:9: surveys[0].id", "duplicate id"]),
        ("0.37", "37", ["s.yaml:4: tracks[0].goal", "outside 0..1", "37%"]),
        ("0.37", "-0.1", ["s.yaml:4", "outside 0..1"]),
        ("0.37", ".nan", ["s.yaml:4", "not a share"]),
        ("0.37", "0,37", ["s.yaml:4", "decimal point"]),
        ("10970", ".inf", ["s.yaml:7: tracks[0].emitters[0].band", "not a frequency"]),
        ("10970", "9 s", ["s.yaml:7", "not a frequency"]),
        ("10970", "1e999", ["s.yaml:7", "limit"]),
        ("[11000, 16000]", "[16000, 11000]", ["s.yaml:9: surveys[0].band", "reversed"]),
        ("appear: 1.5", "appear: 5\n    vanish: 2", ["s.yaml:6: tracks[0].vanish", "later time"]),
        ("    goal: 0.37\n", "", ["s.yaml:3: tracks[0].goal", "missing"]),
        ("    goal", "\tgoal", ["s.yaml:4", "not tabs"]),
        ("name: Café", "version: 2", ["s.yaml:1: version", "upgrade"]),
        ("name: Café", "name: !!python/name:os.system ''", ["s.yaml:1", "not data"]),
        ("name: Café", "system: {shapes: [[100, 100]]}", ["system.shapes[0]", "odd number"]),
        ("name: Café", "scheduler: {name: 'exec:rm x'}", ["scheduler.name", "--scheduler"]),
        ("name: Café", "scheduler: {name: 'my.py:X'}", ["scheduler.name", "--scheduler"]),
        ("name: Café", "scheduler: greedi", ["s.yaml:1: scheduler.name", "'greedy'?"]),
        ("name: Café", "scheduler: {on_miss: wait}", ["scheduler.on_miss", "'repeat' or 'idle'"]),
        ("name: Café", "scheduler:\n  options:\n    split: 5", ["s.yaml:3", "'split_size'?"]),
        (
            "name: Café",
            "scheduler: {options: {discount: 2}}",
            ["s.yaml:1: scheduler.options.discount"],
        ),
        ("name: Café", "faults: [{node: 9}]", ["s.yaml:1: faults[0].node", "from 1 to 4"]),
        ("name: Café", "faults: [{node: 1, receiver: 0}]", ["faults[0].receiver", "above 0"]),
        ("name: Café", "faults: [{node: 1, mean_up: 3}]", ["faults[0]", "mean_down"]),
        ("970]}", "970], on_air: {period: 1, duration: 2}}", ["s.yaml:7", "on_air.duration"]),
        ("970]}", "970], on_air: [[5, 2]]}", ["s.yaml:7", "on_air[0]", "reversed"]),
        ("name: Café", "generate: {utilization: 500}", ["generate.utilization", "too high"]),
    ],
)
def test_a_mistake_exits_2_with_its_location_and_remedy(cli, write, old, new, expected):
    ran = cli("validate", write(CLEAN.replace(old, new)).name)
    assert ran.code == 2
    assert all(part in ran.err for part in expected), ran.err


# Each line holds nine aliases of the line before.
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param("#" * (16 * 2**20 + 1), "16 MiB", id="size"),
        pytest.param("tracks: " + "[" * 40 + "]" * 40, "limit of 32 levels", id="depth"),
        pytest.param("tracks: " + "[" * 50_000, "limit of 32 levels", id="extreme depth"),
        pytest.param(BOMB, "aliases expanded", id="aliases"),
        ("tracks: &a [*a]", "refers to itself"),
        ("generate: {tracks: 1e9}", "tasks, above the limit"),
        ("arrivals: {rate: 1e6, lifetime: 1, band: [1, 99], goal: 1}", "arrivals, above the limit"),
        ("surveys: [{id: s, goal: 1, band: [1, 1e8]}]", "sub-surveys, above the limit"),
        ("generate: {}\nplans: 1e12", "steps, above the limit"),
        ("generate: {}\nsystem: {nodes: 1e6}", "above the limit"),
        (
            "generate: {}\nfaults: [{node: 1, mean_up: 1us, mean_down: 1us}]",
            "bursts, above the limit",
        ),
        ("", "is empty"),
        ("plans: 3", "has no tasks"),
        ("- a", "Give a mapping"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00", "error: s.yaml"),
    ],
)
def test_a_file_that_is_too_large_or_not_a_scenario_is_refused(cli, write, content, cause):
    ran = cli("run", write(content).name)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_validate_warns_of_what_nothing_can_observe(cli, write):
    ran = cli(
        "validate", write(CLEAN + "system: {tuning_range: [1, 15000]}\nscheduler: sweep").name
    )
    assert ran.code == 0
    assert "s.yaml:3: tracks[0]: track 't1' cannot be observed" in ran.err
    assert "1 GHz outside the tuning range" in ran.err


@given(worlds())
def test_a_written_scenario_reads_back_the_same(world):
    assert digest(loads(dumps(scenario(world)))) == digest(scenario(world))


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_scenarios_survive_writing_and_match_the_json_schema(path):
    assert digest(loads(dumps(twin.load(path)))) == digest(twin.load(path))
    # `jsonschema.validate` would check the schema itself each time. The next test does that.
    validator = jsonschema.validators.validator_for(json_schema())(json_schema())
    validator.validate(yaml.safe_load(path.read_text("utf-8")))


@pytest.mark.parametrize(
    "text",
    [
        "name: 2024\ndiscovery: Survey\nscheduler: {on_miss: IDLE}\ngenerate: {}",
        "seed:\nfaults:\nscheduler:\ngenerate: {}",
        "surveys: [{id: NO, goal: 30%, band: [1 GHz, 2 GHz]}, {id: 7, goal: 0.1, band: [1, 2]}]",
        "tracks: [{id: t, goal: 1, emitters: [{band: [1, 2], on_air: [], max_bandwidth: }]}]",
    ],
)
def test_the_json_schema_accepts_what_validate_does(text):
    loads(text)
    jsonschema.validate(yaml.safe_load(text), json_schema())


def test_the_printed_json_schema_catches_a_misspelt_key(cli):
    with pytest.raises(jsonschema.ValidationError, match="gaol"):
        jsonschema.validate(yaml.safe_load(CLEAN + "gaol: 1"), json.loads(cli("schema").out))


def test_hover_text_in_the_json_schema_leaves_out_the_units_of_attributes():
    schema = json_schema()
    for section in (schema, *schema["$defs"].values()):
        assert section["description"].endswith(".")
        assert not any(word in section["description"] for word in ("Attributes:", "µs", " Hz"))
