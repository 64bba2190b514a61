"""Draws the hardware, surveys and emitters that several families share."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from twin.study.bench.scenario_rng import ScenarioData, ScenarioRng

PLAN_DURATION_S = 2  # This is also the deadline, in every family.

# The choices of `system.shapes`, each with the most spectrum that a receiver hears at once, in MHz.
# Each can fix the emitters that `generate` draws, which may need a band as narrow as 10 MHz.
_TUNABLE_SHAPES: tuple[tuple[list[Any], int], ...] = (
    ([{"min": 10, "max": 100}, [100, 100, 100]], 200),  # the paper's
    ([{"min": 10, "max": 100}], 100),
    ([{"min": 10, "max": 200}], 200),
    ([{"min": 10, "max": 100}, [80, 40, 80]], 160),
    ([{"min": 10, "max": 120}, [50, 150, 50, 150, 50]], 150),
)
# These have only a few widths, like most software-defined radios.
_FIXED_SHAPES: tuple[tuple[list[Any], int], ...] = (
    ([[56]], 56),
    ([[50], [200]], 200),
    ([[40], [80], [160]], 160),
    ([[60], [80, 40, 80]], 160),
)


@dataclass(frozen=True)
class Hardware:
    """The receivers of one instance, and the spectrum in which its tasks lie.

    Attributes:
        nodes: The number of nodes.
        receivers_per_node: The number of receivers on each.
        steps_per_plan: The number of steps in a plan.
        shapes: The value of `system.shapes`.
        heard_mhz: The most spectrum that one receiver hears at once.
        band_mhz: The lowest and highest frequency of any task.
    """

    nodes: int
    receivers_per_node: int
    steps_per_plan: int
    shapes: list[Any]
    heard_mhz: int
    band_mhz: list[int]

    @property
    def step_s(self) -> float:
        return PLAN_DURATION_S / self.steps_per_plan

    @property
    def heard_by_all_mhz(self) -> int:
        return self.nodes * self.receivers_per_node * self.heard_mhz

    def system(self, **other_keys: Any) -> ScenarioData:
        """Return the scenario's section `system`."""
        return {
            "nodes": self.nodes,
            "receivers_per_node": self.receivers_per_node,
            "steps_per_plan": self.steps_per_plan,
            "plan_duration": PLAN_DURATION_S,
            "shapes": self.shapes,
            **other_keys,
        }


def draw_hardware(
    rng: ScenarioRng,
    nodes: tuple[int, int] = (3, 5),
    receivers_per_node: tuple[int, int] = (1, 3),
    band_in_receivers: tuple[int, int] = (24, 48),
    is_tunable: bool = False,
) -> Hardware:
    """Draw the hardware. Each pair is the least and the most of a uniform draw.

    Args:
        band_in_receivers: The width of the tasks' band, as a multiple of what one receiver hears.
        is_tunable: Whether the receivers must offer every width from 10 to 100 MHz.
    """
    shapes, heard_mhz = rng.pick(*_TUNABLE_SHAPES, *(() if is_tunable else _FIXED_SHAPES))
    low_mhz = rng.integer(1000, 10_000)
    return Hardware(
        nodes=rng.integer(*nodes),
        receivers_per_node=rng.integer(*receivers_per_node),
        steps_per_plan=rng.pick(8, 10, 10, 16),
        shapes=shapes,
        heard_mhz=heard_mhz,
        band_mhz=[low_mhz, low_mhz + heard_mhz * rng.integer(*band_in_receivers)],
    )


def draw_surveys(rng: ScenarioRng, hardware: Hardware, load: float) -> list[ScenarioData]:
    """Cut the band into 2 to 5 surveys, whose goals would keep a share `load` of receivers busy.

    The widths differ by a factor of up to 3, and so do the goals.
    """
    count = rng.integer(2, 5)
    relative_widths = [rng.log_uniform(1, 3) for _ in range(count)]
    relative_goals = [rng.log_uniform(1, 3) for _ in range(count)]
    low_mhz, high_mhz = hardware.band_mhz
    mhz_per_unit = (high_mhz - low_mhz) / math.fsum(relative_widths)
    edges_mhz = [
        low_mhz + round(mhz_per_unit * math.fsum(relative_widths[:number]))
        for number in range(count + 1)
    ]
    bands_and_goals = list(zip(pairwise(edges_mhz), relative_goals, strict=True))
    unscaled_mhz = math.fsum((high - low) * goal for (low, high), goal in bands_and_goals)
    scale = load * hardware.heard_by_all_mhz / unscaled_mhz
    return [
        {"id": f"search {number}", "band": list(band), "goal": round(min(0.8, scale * goal), 4)}
        for number, (band, goal) in enumerate(bands_and_goals, 1)
    ]


def draw_band(rng: ScenarioRng, hardware: Hardware, width_mhz: int) -> list[int]:
    """Draw a band of this width, anywhere in the tasks' spectrum."""
    lowest_mhz, highest_mhz = hardware.band_mhz
    low_mhz = rng.integer(lowest_mhz, highest_mhz - width_mhz)
    return [low_mhz, low_mhz + width_mhz]


def draw_link(rng: ScenarioRng, hardware: Hardware) -> tuple[ScenarioData, float]:
    """Draw an emitter that is steady, or in one case of three goes on and off air at random.

    Returns:
        The emitter, and the share of the time for which it is on air.
    """
    emitter: ScenarioData = {"band": draw_band(rng, hardware, rng.integer(1, 30))}
    if rng.pick(True, True, False):
        return emitter, 1
    mean_on_s = rng.log_uniform(0.3, 4)
    mean_off_s = rng.log_uniform(0.5, 6)
    emitter["on_air"] = {"mean_on": mean_on_s, "mean_off": mean_off_s}
    return emitter, mean_on_s / (mean_on_s + mean_off_s)
