"""Writes a scenario as YAML that a person can read and edit, and that reads back the same.

Keys at their default are left out, except for the few that a user is most likely to edit. Each
survey, emitter and point of a path takes one line.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from twin.scenario.fields import Section, option_value
from twin.scenario.sections import as_data
from twin.scenario.terrain_files import path_from
from twin.scenario.yaml_reader import Unquoted

_ALWAYS_WRITTEN = ("version", "name", "seed", "plans", "system", "scheduler")
_SYSTEM_KEYS_WRITTEN_ONLY_IF_SET = {"retune", "sites", "timing_noise", "timing_bias"}
_LEADING_KEYS = ("id", "goal", "weight", "band", "max_bandwidth", "appear", "vanish")
_KEY_COMMENTS = {
    "system": "The hardware.",
    "surveys": "Every frequency of a survey is to be heard in the share of steps given by goal.",
    "tracks": "A track is to be fixed, by the nodes together, in the share of steps given by goal.",
}
_UNLIMITED_LINE_WIDTH = 10**9


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    """PyYAML's fastest safe dumper, without aliases, and with quotes where our reader needs any."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> Any:
        """Quote text like `1e4`, which as an option would otherwise read back as a number."""
        needs_quotes = not isinstance(option_value(Unquoted(text)), str)
        return self.represent_scalar("tag:yaml.org,2002:str", text, "'" if needs_quotes else None)


_Dumper.add_representer(str, _Dumper.represent_text)


def annotated(scenario: Section, heading: Sequence[str], folder: Path | None = None) -> str:
    """Return the scenario's YAML with comments on its main sections, for a newcomer to edit.

    If it is for a file in `folder`, its elevation files are given by their paths from there alone.
    """
    data = _data_to_write(scenario, folder)
    if folder and (files := data["system"].get("terrain", {}).get("files")):
        files[:] = [file["path"] for file in files]
    return _as_text(data, [*heading, ""] if heading else [], _KEY_COMMENTS)


def dumps(scenario: Section, heading: Iterable[str] = (), folder: Path | None = None) -> str:
    """Return YAML that reads back as the same scenario.

    Args:
        scenario: A `Scenario`. That class imports this module, so it cannot be named here.
        heading: Lines to put at the top, as comments.
        folder: Where the YAML will be kept. The paths of elevation files are then relative to it.
    """
    return _as_text(_data_to_write(scenario, folder), heading, {})


def _as_text(data: dict[str, Any], heading: Iterable[str], key_comments: Mapping[str, str]) -> str:
    lines = [_comment(line) for line in heading]
    lines.append("# A bare frequency is MHz and a bare time is seconds.")
    for key, value in data.items():
        is_collection = isinstance(value, dict | list)
        if is_collection:
            lines.append("")
        if key in key_comments:
            lines.append(_comment(key_comments[key]))
        if key in ("tracks", "surveys"):
            lines.append(f"{key}:")
            lines += [line for task in value for line in _task_lines(task)]
        else:
            lines.append(_to_yaml({key: value}, flow=None if is_collection else False))
    return "\n".join(lines) + "\n"


def _data_to_write(scenario: Section, folder: Path | None) -> dict[str, Any]:
    """Return the keys that are always written, followed by the others that are not at default."""
    non_default = as_data(scenario)
    complete = scenario.model_dump(mode="json", exclude_none=True, include={*_ALWAYS_WRITTEN})
    data = {key: complete[key] for key in _ALWAYS_WRITTEN}
    omitted = _SYSTEM_KEYS_WRITTEN_ONLY_IF_SET - non_default.get("system", {}).keys()
    data["system"] = {key: value for key, value in data["system"].items() if key not in omitted}
    for site in data["system"].get("sites", ()):
        if "mast" in site:
            del site["height"]
    if "terrain" in data["system"]:
        data["system"]["terrain"] = non_default["system"]["terrain"]
        for file in data["system"]["terrain"].get("files", ()):
            file["path"] = path_from(folder, file["path"]) if folder else file["path"]
    data["scheduler"] = {"name": data["scheduler"]["name"]} | non_default.get("scheduler", {})
    return data | {key: value for key, value in non_default.items() if key not in data}


def _task_lines(task: dict[str, Any]) -> list[str]:
    """Return the lines of a survey or a track, as an item of its list."""
    if "emitters" not in task:
        return [f"  - {_to_yaml(_reorder_keys(task), flow=True)}"]
    first_entry, *other_entries = (
        _to_yaml({key: value}, flow=True)[1:-1]  # Without the braces
        for key, value in _reorder_keys(task).items()
        if key not in ("emitters", "path")
    )
    lines = [f"  - {first_entry}"]
    lines += [f"    {entry}" for entry in other_entries]
    lines.append("    emitters:")
    for emitter in task["emitters"]:
        lines.append(f"      - {_to_yaml(_reorder_keys(emitter), flow=True)}")
    if task.get("path"):
        lines.append("    path:  # time, latitude, longitude, height")
        lines += [f"      - {point}" for point in task["path"]]
    return lines


def _reorder_keys(section: dict[str, Any]) -> dict[str, Any]:
    return {key: section[key] for key in _LEADING_KEYS if key in section} | section


def _to_yaml(data: Any, flow: bool | None) -> str:
    """Dump on one line (`flow` True), as a block (False), or with only leaves inline (None)."""
    text = yaml.dump(
        data,
        Dumper=_Dumper,
        default_flow_style=flow,
        sort_keys=False,
        allow_unicode=True,
        width=_UNLIMITED_LINE_WIDTH,
    )
    return str(text).rstrip("\n")


def _comment(text: str) -> str:
    # A line break would end the comment, and a control character would make the file unreadable.
    printable = "".join(char if char.isprintable() else " " for char in text)
    return f"# {printable}".rstrip()
