"""The random stream from which a family draws a scenario."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from twin.model.randomness import RandomStream

ScenarioData: TypeAlias = dict[str, Any]
"""A scenario, or a part of one, as in a file: bare frequencies are MHz, and times seconds."""

_Choice = TypeVar("_Choice")


class ScenarioRng(RandomStream):
    """A random stream whose draws are rounded.

    That makes the scenarios easy to read, and keeps them the same on machines whose mathematical
    libraries differ in the last bit.
    """

    def between(self, low: float, high: float, digits: int = 4) -> float:
        """Draw uniformly."""
        return round(low + (high - low) * self.uniform(), digits)

    def log_uniform(self, low: float, high: float) -> float:
        """Draw a number whose logarithm is uniform."""
        return float(round(low * (high / low) ** self.uniform(), 4))

    def pick(self, *choices: _Choice) -> _Choice:
        """Draw one of the arguments. Repeating an argument makes it more probable."""
        return choices[self.integer(0, len(choices) - 1)]


Family: TypeAlias = Callable[[ScenarioRng], ScenarioData]
"""Draws all of a scenario but its name and seed."""
