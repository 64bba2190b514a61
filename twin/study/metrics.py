"""Any number of the summary, as what runs are judged by."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from types import UnionType
from typing import Any, get_args, get_type_hints

from twin.errors import InputError, quote, suggest
from twin.world.result import CAUSES, Reported, Result, SurveyResult, TrackResult

_BETTER_HIGH = {
    *("held_share", "tracked_share", "fixes", "share_of_goal", "observed_rate", "observed_steps"),
    *("heard_share", "fixed_share", "heard_steps", "bursts_caught", "bursts_fixed"),
    *("bursts_caught_share", "bursts_fixed_share"),
}
_NAMED = {"tracks": TrackResult, "surveys": SurveyResult, "reported": Reported}
_NOT_OF_THE_WORLD = ("construction_seconds.", "deadline_", "seed", "plans")


def _numbers(kind: Any, prefix: str = "") -> Iterator[str]:
    for name, hint in get_type_hints(kind).items():
        for own in get_args(hint) if isinstance(hint, UnionType) else [hint]:
            if own in (int, float):
                yield prefix + name
            elif is_dataclass(own) and name != "coverage":
                yield from _numbers(own, f"{prefix}{name}.")
        if name == "unfixed_steps":
            yield from (f"{name}.{cause}" for cause in CAUSES)


@dataclass(frozen=True)
class Metric:
    name: str = "theta"
    higher_is_better: bool = False

    @staticmethod
    def parse(text: str, place: str = "--metric") -> "Metric":
        """A dotted key, or its last part if unique. `max:` or `min:` says which is better."""
        way, name = (text[:3], text[4:]) if text[:4] in ("max:", "min:") else ("", text)
        group, _, rest = name.partition(".")
        known = list(_numbers(Result))
        if group in _NAMED and rest:
            keys = list(_numbers(_NAMED[group]))
            known = [name] * any(rest.endswith(f".{key}") for key in keys)
            known = known or [f"{group}.{rest.rpartition('.')[0] or rest}.{key}" for key in keys]
        if name not in known:
            if len(alike := [own for own in known if own.endswith(f".{name}")]) != 1:
                remedy = suggest(name, alike or known)
                raise InputError(f"{place}: the summary has no number {quote(name)}. {remedy}")
            (name,) = alike
        return Metric(name, way == "max" if way else name.rpartition(".")[2] in _BETTER_HIGH)

    @property
    def label(self) -> str:
        return "Θ" if self.name == "theta" else self.name

    def cost(self, value: float | None) -> float:
        """Lower is better, and nothing is worse than no value."""
        return math.inf if value is None else -value if self.higher_is_better else value

    def of(self, summary: Mapping[str, Any]) -> float | None:
        return _at(summary, self.name)


def _at(node: Any, key: str) -> float | None:
    """The names of tasks and of reported figures may have dots of their own."""
    if not key or node is None:
        return None if node is None else float(node)
    named = node if isinstance(node, Mapping) else {task["id"]: task for task in node}
    fitting = [name for name in named if f"{key}.".startswith(f"{name}.")]
    return _at(named[name := max(fitting, key=len)], key[len(name) + 1 :]) if fitting else None


def figures(summary: Mapping[str, Any]) -> dict[str, float]:
    """All that are of the whole run, and that do not depend on the machine."""
    names = (name for name in _numbers(Result) if not name.startswith(_NOT_OF_THE_WORLD))
    return {name: value for name in names if (value := _at(summary, name)) is not None}
