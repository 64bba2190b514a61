"""The sections that put nodes and targets on the map: sites, tracking and random traffic."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from twin.errors import quote, suggest
from twin.scenario import fields
from twin.scenario.fields import Section
from twin.scenario.origin import InvalidValue


class SiteSpec(Section):
    """The position of a node's antenna: latitude and longitude on WGS 84, and height in metres.

    Give either its `height` above sea level, or its `mast`, which is its height above the ground.

    Attributes:
        name: The site's label. The default, None, stands for "node 1", "node 2" and so on.
        lat: The latitude in degrees, with south negative. Required.
        lon: The longitude in degrees, with west negative. Required.
        height: The height above sea level, in metres. Default 0.
        mast: The height above the ground of `system.terrain`, in metres. Default None.
    """

    name: fields.Name | None = None
    lat: fields.Latitude
    lon: fields.Longitude
    height: fields.Height = 0.0
    mast: fields.Distance | None = None

    @model_validator(mode="after")
    def _check_has_one_height(self) -> Self:
        if self.height and self.mast is not None:
            raise InvalidValue(
                "is above the ground, and height is above sea level. Remove one of the two.", "mast"
            )
        return self


def site_name(given_name: str | None, number: int) -> str:
    """Return the name of the site of node `number`, which counts from 1."""
    return given_name or f"node {number}"


def node_number(node: int | str, site_names: Sequence[str], node_count: int) -> int:
    """Return the number, counted from 1, of a node that is given by its number or its site's name.

    A whole number is a name only if the system has no node with that number.

    Raises:
        ValueError: The system has no such node, or several sites have the name.
    """
    if isinstance(node, int) and node <= node_count:
        return node
    numbers = [
        number
        for number, name in enumerate(site_names, 1)
        if node == (int(name) if name.isdecimal() else name)
    ]
    if len(numbers) == 1:
        return numbers[0]
    by_number = f"from 1 to {node_count}"
    if numbers:
        raise ValueError(
            f"{len(numbers)} sites are named {quote(node)}. Give a number {by_number}."
        )
    if isinstance(node, int):
        raise ValueError(f"the system has no node {node}. Give one {by_number}.")
    if not site_names:
        raise ValueError(
            f"{quote(node)} is no number, and the system has no sites to name. "
            f"Give a node {by_number}."
        )
    raise ValueError(f"no site is named {quote(node)}. {suggest(node, site_names)}")


class Tracking(Section):
    """The keys that say how a target's position is given and estimated, in tracks and traffic.

    Attributes:
        kind: `"airliner"` (the default), `"agile"` or `"surface"`. It selects the tracker's process
            noise, and its priors on velocity and height.
        height_error: The standard deviation, in metres, with which each fix is told the target's
            true height. With the default, None, a fix has only the prior of the `kind`.
        accuracy: The horizontal position error that is acceptable, in metres. The default, None,
            sets no requirement.
        height_above: `"sea"` (the default) or `"ground"`: what the path's heights are measured
            from. A target above the ground follows the terrain in every step.
    """

    kind: fields.TargetKind = "airliner"
    height_error: fields.Distance | None = None
    accuracy: fields.PositiveDistance | None = None
    height_above: fields.Datum = "sea"


class TrafficSpec(Tracking):
    """One kind of random traffic, which gives drawn tracks a path of straight legs and turns.

    Each of `range`, `height`, `speed` and `goal` is one value, or a pair [min, max] that is drawn
    from uniformly. Lengths are in metres, and speeds in m/s. Traffic needs `system.sites`.

    Attributes:
        kind: `"airliner"` (the default), `"agile"` or `"surface"`. It becomes the track's `kind`,
            and sets how the path turns and the defaults of `range`, `height` and `speed`.
        height_error: The track's `height_error`, in metres. Default None.
        accuracy: The track's `accuracy`, in metres. Default None.
        height_above: `"sea"` (the default) or `"ground"`: what `height` is measured from.
        share: The odds that a track is of this entry, against the other entries. Default 1.
        range: The (min, max) distance from the centre of the sites, in metres, of the path's start
            and of the points that it turns toward. The default, None, is the kind's: 20 to 150 km
            for an airliner, 20 to 100 km for an agile target, and 5 to 40 km on the surface.
        height: The (min, max) of the path's constant height, in metres. The default, None, is
            the kind's: 8 to 12 km, 2 to 8 km, and 10 m.
        speed: The (min, max) of the path's constant speed, in m/s. The default, None, is the
            kind's: 200 to 250, 200 to 320, and 3 to 12.
        goal: The (min, max) of a goal that replaces the track's. The default, None, keeps the goal
            that the track was drawn with.
        eirp: The radiated power (EIRP) of each of the track's emitters, in dBm. With the default,
            None, only line of sight limits their reach.
    """

    share: fields.PositiveNumber = 1.0
    range: fields.RangeOfDistances | None = None
    height: fields.RangeOfDistances | None = None
    speed: fields.RangeOfNumbers | None = None
    goal: fields.RangeOfShares | None = None
    eirp: fields.Power | None = None


def _wrap_single_mapping(value: Any) -> Any:
    return [value] if isinstance(value, dict | Section) else value


TrafficMix = Annotated[tuple[TrafficSpec, ...], BeforeValidator(_wrap_single_mapping)]
"""The value of a `traffic` key: a list of kinds of traffic, or a single one."""
