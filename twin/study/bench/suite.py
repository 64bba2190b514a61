"""A suite: its families of scenarios, its instances, and the data that ships with it.

An *instance* is the scenario that a family draws from one seed. The seeds are hashes of the
instances' names and of a secret text, which is empty for the public instances. They have 52 random
bits, so that a scheduler cannot find one by trying all until `request.seed` matches.

Wherever a scenario file is expected, `bench1:radars-3` stands for the third public instance of the
family `radars`, and `bench1:radars@17` for the scenario that the family draws from seed 17.
"""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from twin.errors import InputError, quote, suggest
from twin.scenario.changes import Changes
from twin.scenario.origin import Origin
from twin.scenario.schema import Scenario, digest, parse
from twin.study.bench import bench1
from twin.study.bench.scenario_rng import Family, ScenarioRng

INSTANCES_FILE = "instances.json"
REFERENCES_FILE = "references.json"
INSTANCES_PER_FAMILY = 10
QUICK_INSTANCES_PER_FAMILY = 2  # With one, there would be nothing to resample.
_SEED_BITS = 52  # With a leading 1, a seed is still exact as a number in JavaScript.
_HASH_HEX_DIGITS = 16


@dataclass(frozen=True)
class Instance:
    """One scenario of a suite, with the two values of Θ between which its score is measured.

    Attributes:
        name: Its family and its number in that family, as in "radars-3".
        family: The name of the family that draws it.
        seed: The seed from which the scenario and all its random events are drawn.
        source: What to give `twin run` or `twin.load` in place of a file, to get this scenario.
        digest: A hash of the scenario.
        demand: The Θ of a system that observes nothing, which scores 0.
        bound: A proven lower bound on Θ, which scores 1.
    """

    name: str
    family: str
    seed: int
    source: str
    digest: str = ""
    demand: float = 0.0
    bound: float = 0.0

    def score(self, theta: float) -> float:
        """Return (demand − Θ) / (demand − bound)."""
        return (self.demand - theta) / (self.demand - self.bound)


@dataclass(frozen=True)
class Suite:
    """A frozen set of families.

    Attributes:
        name: Its name, which is also that of the package that holds its families and its data.
        families: The function that draws each family's scenarios, by the family's name.
    """

    name: str
    families: Mapping[str, Family]

    @property
    def folder(self) -> Path:
        return Path(__file__).with_name(self.name)

    def read(self, file_name: str) -> dict[str, Any]:
        """Return the content of one of the JSON files that ship with the suite."""
        content: dict[str, Any] = json.loads((self.folder / file_name).read_text("utf-8"))
        return content

    @cached_property
    def public_instances(self) -> list[Instance]:
        """All the public instances, each with the digest, demand and bound that were frozen."""
        frozen = self.read(INSTANCES_FILE)["instances"]
        return [replace(instance, **frozen[instance.name]) for instance in self.seeded_instances()]

    def seeded_instances(self, secret: str | None = None) -> list[Instance]:
        """List the instances of a secret, or the public ones, without digest, demand and bound."""
        instances = []
        for family in self.families:
            for number in range(1, INSTANCES_PER_FAMILY + 1):
                name = f"{family}-{number}"
                drawn_bits = int(_hash([self.name, name, secret or ""]), 16) % 2**_SEED_BITS
                instance = Instance(name, family, 2**_SEED_BITS + drawn_bits, f"{self.name}:{name}")
                instances.append(self.with_seed(instance, instance.seed) if secret else instance)
        return instances

    def with_seed(self, instance: Instance, seed: int) -> Instance:
        """Return a secret instance that has the place of a public one in the suite."""
        source = f"{self.name}:{instance.family}@{seed}"
        return Instance(instance.name, instance.family, seed, source)

    def hash(self, secret_instances: Sequence[Instance] = ()) -> str:
        """Return a hash of the frozen instances, or one of these that a secret has given.

        The seeds of the quick subset are enough to tell one secret from another.
        """
        public = _hash([asdict(instance) for instance in self.public_instances])
        seeds = [instance.seed for instance in quick_subset(secret_instances)]
        return _hash([public, *seeds]) if seeds else public

    def scenario(self, instance: Instance, changes: Changes | None = None) -> Scenario:
        """Draw an instance's scenario, and make the changes to it.

        Raises:
            InputError: A change is invalid, or the scenario is not the one that was frozen.
        """
        rng = ScenarioRng(instance.seed, self.name, instance.family)
        data = {"name": instance.name, "seed": instance.seed, **self.families[instance.family](rng)}
        scenario = parse(data, Origin(instance.source), changes)
        if instance.digest and not changes and digest(scenario) != instance.digest:
            raise InputError(
                f"{instance.source}: this installation draws another scenario than the frozen one, "
                "so its results could not be compared. Install pss-twin again."
            )
        return scenario

    def instance_named(self, name: str) -> Instance:
        """Return the instance `FAMILY-NUMBER` or `FAMILY@SEED`, or raise `InputError`."""
        source = f"{self.name}:{name}"
        family, separator, seed = name.partition("@")
        if family in self.families and re.fullmatch(r"[0-9]{1,19}", seed):
            return Instance(name, family, int(seed), source)
        by_name = {instance.name: instance for instance in self.public_instances}
        if name in by_name:
            return by_name[name]
        family = family if separator else re.sub(r"-[0-9]*$", "", name)
        if family not in self.families:
            remedy = suggest(family, list(self.families))
            raise InputError(f"{source}: {self.name} has no family {quote(family)}. {remedy}")
        raise InputError(
            f"{source}: names no instance. Write {self.name}:{family}-1 up to "
            f"-{INSTANCES_PER_FAMILY}, or {self.name}:{family}@SEED for a seed of your own."
        )


SUITES = {suite.name: suite for suite in [Suite("bench1", bench1.FAMILIES)]}
LATEST_SUITE = "bench1"


def find_suite(name: str, place: str = "--suite") -> Suite:
    """Return the suite of this name, or raise an `InputError` that points at `place`."""
    if name not in SUITES:
        raise InputError(f"{place}: there is no suite {quote(name)}. {suggest(name, list(SUITES))}")
    return SUITES[name]


def quick_subset(instances: Sequence[Instance]) -> list[Instance]:
    """Return the first few instances of each family."""
    numbers = (int(instance.name.rpartition("-")[2]) for instance in instances)
    pairs = zip(instances, numbers, strict=True)
    return [instance for instance, number in pairs if number <= QUICK_INSTANCES_PER_FAMILY]


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:_HASH_HEX_DIGITS]
