"""Sets dotted keys, like `system.nodes` or `tracks.ferry.goal`, in a scenario's plain data.

This is how `--set` and `Scenario.replace` work. The changes are made before the data is checked, so
a changed value is parsed exactly like one in a file, and a change can repair a broken file.
"""

import copy
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

from twin.errors import InputError, quote, suggest
from twin.scenario.map_sections import site_name
from twin.scenario.origin import KeyPath
from twin.scenario.sections import Adjustment

Changes: TypeAlias = Mapping[str, tuple[Any, str]]
"""Maps a dotted key to its new value, and to the location (such as a flag) to name in an error."""

_GENERATED_ID_PREFIXES = {"tracks": "t", "surveys": "s"}
_SITES = "system.sites"
_NAMED_ITEMS = ("tracks", "surveys", _SITES)  # The lists whose items have an id or a name.
_TRAFFIC_LISTS = ("generate.traffic", "arrivals.traffic")  # Each may be written as one mapping.
_LIMIT_MAPPINGS = ("expect.max", "expect.min")
_USER_KEYED_MAPPINGS = (*_LIMIT_MAPPINGS, "generate.adjust")
_MAX_IDS_LISTED = 30  # In an error message. A longer list would bury the message.


class FlagKey(str):
    """A dotted key that came from the command line, so that an error can name its flag.

    Attributes:
        flag: The flag as the user wrote it, such as `--seed` or `--set system.nodes`.
    """

    flag: str

    @classmethod
    def of(cls, key: str, flag: str) -> "FlagKey":
        """Return `key`, marked with the flag that set it."""
        marked = cls(key)
        marked.flag = flag
        return marked


def argument_changes(seed: object, plans: object, deadline: object) -> dict[str, Any]:
    """Return the keys that `--seed`, `--plans` and `--deadline` set, skipping any that is None."""
    arguments = {
        FlagKey.of("seed", "--seed"): seed,
        FlagKey.of("plans", "--plans"): plans,
        FlagKey.of("scheduler.deadline", "--deadline"): deadline,
    }
    return {key: value for key, value in arguments.items() if value is not None}


def located_changes(changes: Mapping[str, Any]) -> Changes:
    """Pair each value with its location for errors: the key's flag if it has one, or the key."""
    return {str(key): (value, getattr(key, "flag", key)) for key, value in changes.items()}


def apply_changes(data: dict[str, Any], changes: Changes) -> dict[KeyPath, str]:
    """Make the changes in `data`, in place and in order.

    Returns:
        The path of each value that was set, with the location of the change that set it.

    Raises:
        InputError: A key names a list item that does not exist, or leads into a single value.
    """
    locations = {}
    for key, (value, location) in changes.items():
        dotted_key = re.sub(r"\[([^]]*)]", r".\1", key)  # tracks[0].goal → tracks.0.goal
        parts = dotted_key.split(".")
        try:
            path = _set_value(data, _redirect_generated_task(data, parts), value)
        except ValueError as error:
            raise InputError(f"{location}: {error}") from None
        locations[path] = location
    return locations


def _set_value(container: Any, parts: list[str], value: Any, name: str = "") -> KeyPath:
    """Set the value that `parts` leads to, and return its path.

    None deletes an item of a list, and an entry of a mapping whose keys the user chooses. `name` is
    the dotted key of `container` itself.
    """
    key: Any
    if isinstance(container, list):
        key, rest = _find_item(container, parts, name)
    elif name in _LIMIT_MAPPINGS and isinstance(container, dict):
        key = ".".join(parts)  # A metric's name may hold dots.
        rest = []
    elif isinstance(container, dict):
        key, *rest = parts
    else:
        raise ValueError(f"'{name}' has no keys to set. Give the whole of it.")
    if rest:
        child_name = f"{name}.{key}".lstrip(".")
        child = container[key] if isinstance(container, list) else container.get(key)
        container[key] = _editable_copy(child, child_name, next_part=rest[0])
        return (key, *_set_value(container[key], rest, value, child_name))
    container[key] = value
    if value is None and (isinstance(container, list) or name in _USER_KEYED_MAPPINGS):
        del container[key]
    return (key,)


def _editable_copy(value: Any, name: str, next_part: str) -> Any:
    """Return a shallow copy of a value in its long form, or an empty container if it is absent.

    A change must be made in a copy, because YAML aliases may share the original.
    """
    if name == "scheduler" and isinstance(value, str):
        return {"name": value}
    if name.startswith("system.terrain.files") and isinstance(value, str):
        return [value] if name.endswith("files") else {"path": value}
    if name in _TRAFFIC_LISTS and not isinstance(value, list | tuple):
        return [value or {}]
    if isinstance(value, tuple):
        return list(value)
    if value:
        return copy.copy(value)
    is_free_form = name.startswith(("scheduler.options", *_USER_KEYED_MAPPINGS))
    is_list = name in _NAMED_ITEMS or (next_part.isdecimal() and not is_free_form)
    return [] if is_list else {}


def _find_item(items: list[Any], parts: list[str], name: str) -> tuple[int, list[str]]:
    """Return the position of the item that `parts` begins with, and the remaining parts.

    A task is named by its id and a site by its name, and any item by its position from 0. An id or
    a name may itself contain dots, so the longest match wins. If a number could be either, it is a
    task's id, but a site's position.
    """
    is_position = parts[0].isdecimal() and int(parts[0]) < len(items)
    if is_position and name == _SITES:
        return int(parts[0]), parts[1:]
    labels = _labels(items, name)
    for length in range(len(parts), 0, -1):
        label = ".".join(parts[:length])
        if name == _SITES and labels.count(label) > 1:
            raise ValueError(f"several sites are named {quote(label)}. Give a position, from 0.")
        if label in labels:
            return labels.index(label), parts[length:]
    if is_position:
        return int(parts[0]), parts[1:]
    if name in _TRAFFIC_LISTS and len(items) == 1 and not parts[0].isdecimal():
        return 0, parts  # The only kind of traffic needs no position.
    raise ValueError(_describe_missing_item(parts[0], labels, name))


def _labels(items: Any, name: str) -> list[str | None]:
    """Return the id or name of each item of the list `name`, or None for an item without one."""
    if not isinstance(items, list):
        return []
    label_key = "name" if name == _SITES else "id"
    given = [item.get(label_key) if isinstance(item, dict) else None for item in items]
    labels = [None if label is None else str(label) for label in given]
    if name == _SITES:
        return [site_name(label, number) for number, label in enumerate(labels, 1)]
    return labels


def _describe_missing_item(part: str, labels: list[str | None], name: str) -> str:
    known = [label for label in labels if label is not None]
    if not labels:
        return f"the scenario writes out no '{name}', so has no {quote(part)}. Give the whole list."
    if not known:
        return f"'{name}' has no item {quote(part)}. Give a position from 0 to {len(labels) - 1}."
    noun = "name" if name == _SITES else "id"
    remedy = suggest(part, known)
    lists_every_label = not remedy.startswith("Did")
    if lists_every_label and len(known) > _MAX_IDS_LISTED:
        remedy = f"Check the {noun}."
    return f"none of the {name.rpartition('.')[2]} has the {noun} {quote(part)}. {remedy}"


def _redirect_generated_task(data: dict[str, Any], parts: list[str]) -> list[str]:
    """Turn a key like `tracks.t3.goal` into `generate.adjust.t3.goal`, if `t3` is generated.

    A generated task is not in the data, since it is drawn anew for each seed.

    Raises:
        ValueError: The task is generated, and `generate.adjust` cannot make the change.
    """
    list_key, *rest = parts
    if not rest or data.get("generate") is None or list_key not in _GENERATED_ID_PREFIXES:
        return parts
    task_id, *keys = rest
    has_generated_form = re.fullmatch(rf"{_GENERATED_ID_PREFIXES[list_key]}\d+", task_id)
    if not has_generated_form:
        return parts
    written_ids = _labels(data.get(list_key), list_key)
    if any(".".join(rest[:length]) in written_ids for length in range(1, len(rest) + 1)):
        return parts
    if not keys or keys[0] not in Adjustment.model_fields:
        raise ValueError(
            f"{task_id} is drawn by 'generate', so only these of its keys can be set: "
            f"{', '.join(Adjustment.model_fields)}. To leave it out, set its goal to 0."
        )
    return ["generate", "adjust", *rest]
