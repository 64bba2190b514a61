"""Metrics: any number in a run's summary, as the figure by which runs are compared or checked.

A metric is named by its dotted key in `summary.json`, such as `position.rmse_m` or
`tracks.ferry.longest_gap_seconds`. The valid keys are read from the type hints of `Result`, so a
new figure there becomes a metric by itself. If higher is better for it, add it to
`_HIGHER_IS_BETTER`, and if neither way is, to `_NO_DIRECTION`. If it leaves out the targets that
were not served, add it in `survivors.py`.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from types import UnionType
from typing import Any, get_args, get_type_hints

from twin.errors import InputError, quote, suggest
from twin.world.result import CAUSES, OUTSIDE_CAUSES, Reported, Result, SurveyResult, TrackResult

# By the last part of the key. For every other figure without an ideal, lower is better.
_HIGHER_IS_BETTER = {
    "bursts_caught",
    "bursts_caught_share",
    "bursts_fixed",
    "bursts_fixed_share",
    "fixed_share",
    "fixes",
    "heard_share",
    "heard_steps",
    "held_share",
    "observed_rate",
    "observed_steps",
    "served_share",
    "share_of_goal",
    "tracked_share",
}
# By the last part of the key: what a scheduler spent, and what the scenario or the machine decided.
_NO_DIRECTION = {
    "nodes_per_fix",
    "receiver_use",
    "receiver_down_share",
    "active_steps",
    "bound",
    "bursts",
    "deadline_seconds",
    "demand",
    "goal",
    "on_air_steps",
    "plans",
    "seed",
    "weight",
}
# A consistent tracker's NEES averages its degrees of freedom. A lower one is an overstated error.
_IDEALS = {"position.nees": 2.0}
# In these parts of the summary a key has the form `group.NAME.figure`, with any NAME.
_NAMED_GROUPS = {"tracks": TrackResult, "surveys": SurveyResult, "reported": Reported}
# Keys that start like this depend on the machine's speed, or are settings rather than results.
_UNREPEATABLE_PREFIXES = ("construction_seconds.", "deadline_", "starvation.", "seed", "plans")


@dataclass(frozen=True)
class Metric:
    """A number in a run's summary by which runs are judged. The default is Θ.

    Attributes:
        name: The number's dotted key in the summary, such as `position.rmse_m`.
        higher_is_better: True if a higher value is better, and False if a lower one is.
        ideal: The best value, for a figure such as the NEES that may be too high or too low. A
            value is then the better the smaller the factor between the two. It is None otherwise.
    """

    name: str = "theta"
    higher_is_better: bool = False
    ideal: float | None = None

    @staticmethod
    def parse(text: str, place: str = "--metric") -> "Metric":
        """Read a metric as `--metric` takes it.

        Args:
            text: A dotted key, or the end of one if only one key ends so. A prefix of `max:` or
                `min:` says which way is better, and overrules what is usual for that figure.
            place: Where the text came from, to begin an error message with.

        Raises:
            InputError: The summary has no such number, or several.
        """
        has_direction = text.startswith(("max:", "min:"))
        key = text.partition(":")[2] if has_direction else text
        name = _resolve_key(key, place)
        if has_direction:
            return Metric(name, text.startswith("max:"))
        return Metric(name, name.rpartition(".")[2] in _HIGHER_IS_BETTER, _IDEALS.get(name))

    @property
    def label(self) -> str:
        """The name as it is shown to a reader, which is "Θ" for `theta`."""
        return "Θ" if self.name == "theta" else self.name

    @property
    def has_direction(self) -> bool:
        """False for a figure such as `receiver_use`, of which neither more nor less is better."""
        return self.name.rpartition(".")[2] not in _NO_DIRECTION

    def cost(self, value: float | None) -> float:
        """Return a value in a form in which lower is better. None becomes infinity."""
        if value is None:
            return math.inf
        if self.ideal:
            return max(value / self.ideal, self.ideal / value) if value > 0 else math.inf
        return -value if self.higher_is_better else value

    def of(self, summary: Mapping[str, Any]) -> float | None:
        """Return the metric's value in a `Result.to_dict()`, or None if it has none there."""
        return _look_up(summary, self.name)


def repeatable_figures(summary: Mapping[str, Any]) -> dict[str, float]:
    """Return, by dotted key, the figures of a whole run that do not depend on the machine."""
    keys = [key for key in _numeric_keys(Result) if not key.startswith(_UNREPEATABLE_PREFIXES)]
    values = {key: _look_up(summary, key) for key in keys}
    return {key: value for key, value in values.items() if value is not None}


def _resolve_key(key: str, place: str) -> str:
    """Return the full dotted key that `key` is, or is the end of."""
    group, _, rest = key.partition(".")
    if group in _NAMED_GROUPS and rest:
        # The tasks are not known before the run, so only the figure after the name is checked.
        figures = list(_numeric_keys(_NAMED_GROUPS[group]))
        if any(rest.endswith(f".{figure}") for figure in figures):
            return key
        member = rest.rpartition(".")[0] or rest
        known = [f"{group}.{member}.{figure}" for figure in figures]
    else:
        known = list(_numeric_keys(Result))
    if key in known:
        return key
    matches = [candidate for candidate in known if candidate.endswith(f".{key}")]
    if len(matches) != 1:
        remedy = suggest(key, matches or known)
        raise InputError(f"{place}: the summary has no number {quote(key)}. {remedy}")
    return matches[0]


def _numeric_keys(dataclass_type: Any, prefix: str = "") -> Iterator[str]:
    """Yield the dotted key of each number in a dataclass, and in the dataclasses within it."""
    for name, hint in get_type_hints(dataclass_type).items():
        alternatives = get_args(hint) if isinstance(hint, UnionType) else [hint]
        for field_type in alternatives:
            if field_type in (int, float):
                yield prefix + name
            elif is_dataclass(field_type) and name != "coverage":  # Its numbers are only an axis.
                yield from _numeric_keys(field_type, f"{prefix}{name}.")
        if name == "unfixed_steps":
            yield from (f"{name}.{cause}" for cause in CAUSES)
        elif name == "outside_steps":
            yield from (f"{prefix}{name}.{cause}" for cause in OUTSIDE_CAUSES)


def _look_up(part: Any, key: str) -> float | None:
    """Follow a dotted key into a part of the summary. A list of tasks is entered by id.

    The names of tasks and of reported figures may contain dots, so the longest that fits is taken.
    """
    if part is None:
        return None
    if not key:
        return float(part)
    children = part if isinstance(part, Mapping) else {task["id"]: task for task in part}
    fitting = [name for name in children if f"{key}.".startswith(f"{name}.")]
    if not fitting:
        return None
    name = max(fitting, key=len)
    return _look_up(children[name], key[len(name) + 1 :])
