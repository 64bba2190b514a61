"""Sets every key of the schema, and checks that the change is made as asked or clearly refused."""

import copy
import warnings

import pytest
import yaml

import twin
from tests.support.worlds import scenario
from twin.scenario.json_schema import json_schema
from twin.truth.ground_truth import with_generated_tasks

SCHEMA = json_schema()

# Every section, in every form that has keys of its own.
EVERYTHING = yaml.safe_load("""
plans: 2
discovery: survey
system:
  nodes: 3
  shapes: [{min: 2, max: 100}]
  sites: [{name: a, lat: 50, lon: 15}, {name: b, lat: 50.1, lon: 15}, {lat: 50, lon: 15.1}]
  terrain: {synthetic: {seed: 2}}
scheduler: {name: sweep, latency: {min: 0.1, max: 9}}
expect: {max: {theta: 9}}
faults: [{node: b, mean_up: 9, mean_down: 1}]
generate:
  tracks: 2
  surveys: 1
  utilization: 0.1
  adjust: {t1: {weight: 3}}
  traffic: [{goal: 0.2}]
arrivals:
  rate: 1
  lifetime: {mean: 9}
  band: [9000, 9500]
  goal: 0.1
  on_air: {period: [4, 5], duration: [0.1, 0.2]}
  hop: {channels: 3, width: 3, dwell: 1}
  traffic: [{kind: agile}]
drawn_for: {centre: {lat: 50, lon: 15}}
surveys: [{id: s, goal: 0.1, band: [9000, 9500]}]
tracks:
  - id: t
    goal: 0.1
    path: [[0, 50.2, 15.2, 9000]]
    emitters:
      - {band: [9400, 9420], on_air: {period: 9, duration: 1}}
      - {band: [9400, 9420], hop: {channels: 3, width: 3, dwell: 1}}
      - {band: [9400, 9420], on_air: {mean_on: 1, mean_off: 1}}
""")
VALUES = [
    *(None, 0, 1, 2, 0.05, -1, 1e30, "2 km", "5 ms", "1 GHz", "word", "", True),
    *("told", "idle", "random", "surface", [], {}, [2, 90], {"mean": 2}, {"x": 1}),
]


def definitions(schema):
    """Return the names of the sections that a value with this schema may be, or be a list of."""
    if "$ref" in schema:
        return {schema["$ref"].rpartition("/")[2]}
    inner = [*schema.get("anyOf", []), schema.get("items"), schema.get("additionalProperties")]
    return {name for form in inner if isinstance(form, dict) for name in definitions(form)}


def keys_of(section_name):
    return set(SCHEMA["$defs"].get(section_name, SCHEMA)["properties"]) - {"<<"}


def all_keys(data, section_name="Scenario", path=()):
    """Yield the section's name and the path of each key that `data` and its sections may have."""
    properties = SCHEMA["$defs"].get(section_name, SCHEMA)["properties"]
    for key in sorted(keys_of(section_name)):
        yield section_name, (*path, key)
        value = data.get(key)
        if isinstance(value, list):
            children = {(key, index): item for index, item in enumerate(value)}
        elif key == "adjust":
            children = {(key, task_id): item for task_id, item in value.items()}
        else:
            children = {(key,): value}
        for steps, child in children.items():
            for name in sorted(definitions(properties[key])):
                if isinstance(child, dict) and set(child) <= keys_of(name):
                    yield from all_keys(child, name, (*path, *steps))


def edited_by_hand(path, value):
    data = copy.deepcopy(EVERYTHING)
    section = data
    for step in path[:-1]:
        section = section[step]
    section[path[-1]] = value
    return scenario(data)


def outcome(make_scenario, *arguments):
    try:
        with warnings.catch_warnings(action="ignore"):
            return make_scenario(*arguments)
    except twin.InputError as error:
        return error


def test_the_example_has_every_section_of_the_schema():
    # An elevation file cannot stand beside synthetic terrain. `test_terrain.py` sets its keys.
    sections = {"ElevationFile", *(name for name, _ in all_keys(EVERYTHING))}
    assert sections == {"Scenario", *SCHEMA["$defs"]}


@pytest.mark.parametrize("top_key", sorted(keys_of("Scenario")))
def test_setting_a_key_is_the_same_as_editing_the_file(top_key):
    original = scenario(copy.deepcopy(EVERYTHING))
    for path in {path for _, path in all_keys(EVERYTHING) if path[0] == top_key}:
        key = ".".join(map(str, path))
        for value in VALUES:
            changed = outcome(original.replace, {key: value})
            expected = outcome(edited_by_hand, path, value)
            if isinstance(expected, twin.InputError):
                assert isinstance(changed, twin.InputError), (key, value)
                for line in str(changed).splitlines():
                    location, _, message = line.partition(": ")
                    assert location.startswith((key, "scenario")), (key, value)
                    assert message.count(". ") >= 1, f"{line} gives no remedy"
            else:
                assert changed == expected, (key, value)


@pytest.mark.parametrize("task", ["tracks.t2", "surveys.s1"])
def test_a_key_of_a_generated_task_takes_effect_or_is_refused(task):
    original = scenario(copy.deepcopy(EVERYTHING))
    list_key, task_id = task.split(".")
    can_be_set = {"goal": 0.9, "weight": 7, "appear": 1, "vanish": 3}
    for key in keys_of("TrackSpec") | keys_of("SurveySpec"):
        if key not in can_be_set:
            with pytest.raises(twin.InputError, match="is drawn by 'generate', so only these"):
                original.replace({f"{task}.{key}": 1})
            continue
        drawn = with_generated_tasks(original.replace({f"{task}.{key}": can_be_set[key]}))
        tasks = yaml.safe_load(drawn.to_yaml())[list_key]
        assert [each[key] for each in tasks if each["id"] == task_id] == [can_be_set[key]]
