"""The scenario as a whole."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails

from twin.errors import InputError, quote
from twin.model.band import SECOND
from twin.model.units import parse_count
from twin.scenario import fields, limits
from twin.scenario.fields import Section
from twin.scenario.origin import KeyPath, Origin, Problem
from twin.scenario.patterns import Fault, RandomBursts
from twin.scenario.sections import (
    ArrivalsSpec,
    ExpectSpec,
    GenerateSpec,
    SchedulerSpec,
    SurveySpec,
    SystemSpec,
    TrackSpec,
    as_data,
)

VERSION = 1
_MOST_ERRORS = 8


class Scenario(Section):
    """A system, its tasks and what befalls them. A bare frequency is MHz, a bare time seconds."""

    version: fields.Count = VERSION
    name: fields.Name = "scenario"
    seed: fields.Count = 1
    plans: fields.PositiveCount = 100
    system: SystemSpec = SystemSpec()
    scheduler: SchedulerSpec = SchedulerSpec()
    discovery: fields.Discovery = "told"
    drop_after: fields.Duration = 20 * SECOND
    expect: ExpectSpec = ExpectSpec()
    faults: tuple[Fault, ...] = ()
    arrivals: ArrivalsSpec | None = None
    generate: GenerateSpec | None = None
    surveys: tuple[SurveySpec, ...] = ()
    tracks: tuple[TrackSpec, ...] = ()

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def deadline(self) -> int:
        return self.scheduler.deadline or self.system.plan_duration

    @property
    def horizon(self) -> int:
        """When the run ends."""
        return self.plans * self.system.plan_duration

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with keys set as a file would give them: `{"system.nodes": 3, "seed": 7}`."""
        return override(self, {key: (value, key) for key, value in changes.items()})

    @field_validator("scheduler", mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _tasks(self) -> Self:
        if not (self.tracks or self.surveys or self.generate or self.arrivals):
            raise ValueError("has no tasks. Add tracks, surveys, generate or arrivals.")
        seen = set()
        for key, tasks in (("tracks", self.tracks), ("surveys", self.surveys)):
            for index, task in enumerate(tasks):
                if task.id in seen:
                    message = f"duplicate id {quote(task.id)}. Give every task its own."
                    raise Problem(message, key, index, "id")
                seen.add(task.id)
        return self

    @model_validator(mode="after")
    def _faults_exist(self) -> Self:
        for index, fault in enumerate(self.faults):
            for key, number, most in (
                ("node", fault.node, self.system.nodes),
                ("receiver", fault.receiver or 1, self.system.receivers_per_node),
            ):
                if number > most:
                    message = f"the system has no {key} {number}. Give one from 1 to {most}."
                    raise Problem(message, "faults", index, key)
        return self

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        generated = self.generate.tracks + self.generate.surveys if self.generate else 0
        arrivals = self.arrivals.rate * self.horizon / SECOND if self.arrivals else 0
        arriving = arrivals * self.arrivals.emitters[1] if self.arrivals else 0
        emitters = sum(len(track.emitters) for track in self.tracks)
        written = len(self.tracks) + len(self.surveys)
        for key, amount, noun, most in (
            ("plans", self.plans * self.system.steps_per_plan, "steps", limits.STEPS),
            ("generate" if generated else "tracks", written + generated, "tasks", limits.TASKS),
            ("tracks", emitters, "emitters", limits.EMITTERS),
            ("arrivals", arrivals, "expected arrivals", limits.ARRIVALS),
            ("arrivals", arriving, "emitters", 3 * limits.ARRIVALS),
            ("plans", self._random_spans(arriving), "random bursts", limits.RANDOM_SPANS),
        ):
            if amount > most:
                message = f"makes {amount:,.0f} {noun}, above the limit of {most:,}. Ask for fewer."
                raise Problem(message, key)
        return self

    def _random_spans(self, arriving_emitters: float) -> float:
        cycles = [f.mean_up + f.mean_down for f in self.faults if f.mean_up and f.mean_down]
        for track in self.tracks:
            for emitter in track.emitters:
                if isinstance(emitter.on_air, RandomBursts):
                    cycles.append(emitter.on_air.mean_on + emitter.on_air.mean_off)
        spans = sum(self.horizon / cycle for cycle in cycles)
        if self.arrivals and isinstance(bursts := self.arrivals.on_air, RandomBursts):
            life = self.arrivals.lifetime
            life = life if isinstance(life, int) else life.mean or life.max or 0
            spans += (
                arriving_emitters * min(life, self.horizon) / (bursts.mean_on + bursts.mean_off)
            )
        return spans


def parse(data: Any, origin: Origin) -> Scenario:
    """Checks plain data against the schema, raising InputError with every problem's place."""
    _check_version(data, origin)
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        messages = [_describe(details, origin) for details in error.errors()[:_MOST_ERRORS]]
        if error.error_count() > _MOST_ERRORS:
            messages.append(f"and {error.error_count() - _MOST_ERRORS} more.")
        raise InputError("\n".join(messages)) from None
    scenario._origin = origin
    return scenario


def override(scenario: Scenario, changes: Mapping[str, tuple[Any, str]]) -> Scenario:
    """Sets dotted keys. Each value comes with the place that an error about it should name."""
    if not changes:
        return scenario
    data = as_data(scenario)
    blame = dict(scenario._origin.overrides)
    for key, (value, place) in changes.items():
        *parents, last = key.split(".")
        section = data
        for parent in parents:
            section = section.setdefault(parent, {})
            if not isinstance(section, dict):
                raise InputError(f"{place}: '{parent}' has no keys to set. Edit the file instead.")
        section[last] = value
        blame[(*parents, last)] = place
    return parse(data, replace(scenario._origin, overrides=blame))


def place_of(scenario: Scenario, *path: str | int) -> str:
    return scenario._origin.place(path)


def digest(scenario: Scenario, *, ignoring: tuple[str, ...] = ()) -> str:
    """Equal for scenarios that mean the same, however they were written."""
    data = {key: value for key, value in as_data(scenario).items() if key not in ignoring}
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:20]


def _check_version(data: Any, origin: Origin) -> None:
    """Runs before the rest, since a later format's keys would only be called unknown."""
    try:
        version = parse_count(data["version"])
    except (TypeError, KeyError, ValueError):
        return
    if version != VERSION:
        raise InputError(
            f"{origin.place(('version',))}: this release reads version {VERSION}, not {version}. "
            "Correct it, or upgrade pss-twin."
        )


def _describe(details: ErrorDetails, origin: Origin) -> str:
    path: KeyPath = tuple(part for part in details["loc"] if not str(part).startswith("<"))
    context = details.get("ctx", {})
    found = quote(details["input"])
    match details["type"]:
        case "value_error":
            error = context["error"]
            path += error.path if isinstance(error, Problem) else ()
            message = str(error)
        case "missing":
            message = f"is missing. Add the key '{path[-1]}' with a value."
        case "tuple_type":
            message = f"found {found}. Give a list: in [brackets], or a '- ' before each item."
        case "dict_type":
            message = f"found {found}. Give a mapping, like {{key: value}}."
        case "literal_error":
            message = f"found {found}. Give {context['expected']}."
        case _:
            message = f"found {found}. {details['msg']}."
    return f"{origin.place(path)}: {message}"
