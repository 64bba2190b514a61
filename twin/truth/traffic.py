"""Draws random paths around the sites, for the `traffic` key of `generate` and `arrivals`.

The model is a random-waypoint walk with a limited rate of turn. It lies in the projected plane,
whose origin is the centre of the sites, or else `drawn_for.centre`. A position is the complex
number z = east + i·north in metres, and a heading is a complex number h with |h| = 1. A target
draws its height and its speed v once, and keeps them. A random point is

    w = ρ·exp(iφ)      ρ ~ U(range),  φ ~ U(0, 2π)

The target starts at one random point, heading for another. It then alternates:

    leg    z ← z + v·T·h                          T ~ U(leg duration)
    turn   h ← h·exp(iθ / n),  z ← z + v·Δt·h     n times, n = ⌈|θ| / (ω·Δt)⌉

A leg is cut short where it would leave the outer circle of `range`, but lasts at least 1 s. The
angle θ is from the heading to a new random point, as seen from the start of the turn. The greatest
rate of turn is ω = a / v for a lateral acceleration a, and Δt is the time between a turn's points.
A turn may take the target outside its range.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from twin.geo.projection import Projection
from twin.model.randomness import RandomStream
from twin.model.sites_and_motion import MotionKind
from twin.model.units import Micros
from twin.scenario.drawn_for import Centre
from twin.scenario.fields import PathPoint
from twin.scenario.map_sections import TrafficSpec
from twin.scenario.sections import TrackSpec

_GRAVITY_MPS2 = 9.81
_MIN_LEG_S = 1  # So that time advances even for a target that is leaving its range.
_GOAL_DECIMALS = 12
_DEGREE_DECIMALS = 7  # About a centimetre


class _MotionProfile(NamedTuple):
    """How one kind of target moves. Each pair is the (min, max) of a uniform draw.

    Attributes:
        range_m: The distance ρ of a random point from the centre of the sites.
        height_m: The target's constant height.
        speed_mps: Its constant speed v.
        turn_acceleration_mps2: Its greatest lateral acceleration a.
        leg_duration_s: The duration T of a straight leg.
        turn_interval_s: The time Δt between the points of a turn. A shorter one gives a smoother
            arc, and a longer path to store.
    """

    range_m: tuple[float, float]
    height_m: tuple[float, float]
    speed_mps: tuple[float, float]
    turn_acceleration_mps2: float
    leg_duration_s: tuple[float, float]
    turn_interval_s: float


_PROFILES: dict[MotionKind, _MotionProfile] = {
    "airliner": _MotionProfile(
        range_m=(20e3, 150e3),
        height_m=(8000, 12_000),
        speed_mps=(200, 250),
        turn_acceleration_mps2=0.4 * _GRAVITY_MPS2,
        leg_duration_s=(100, 400),
        turn_interval_s=3,
    ),
    "agile": _MotionProfile(
        range_m=(20e3, 100e3),
        height_m=(2000, 8000),
        speed_mps=(200, 320),
        turn_acceleration_mps2=5 * _GRAVITY_MPS2,
        leg_duration_s=(8, 40),
        turn_interval_s=1,
    ),
    "surface": _MotionProfile(
        range_m=(5e3, 40e3),
        height_m=(10, 10),
        speed_mps=(3, 12),
        turn_acceleration_mps2=0.1,
        leg_duration_s=(200, 900),
        turn_interval_s=15,
    ),
}


class TrafficGenerator:
    """Gives tracks random paths around a centre, for a run that ends at `end_us`.

    Each track has a random stream named after its id, so a longer run begins with the same paths.
    """

    def __init__(self, centre: Centre, seed: int, end_us: int) -> None:
        self._projection = Projection(np.array([centre.lat, centre.lon, 0]))
        self._seed = seed
        self._end_us = end_us

    def add_path(self, track: TrackSpec, traffic_mix: Sequence[TrafficSpec]) -> TrackSpec:
        """Return a copy of the track with a path, and the other keys of one kind of traffic.

        The kind is drawn from `traffic_mix`, with probabilities in proportion to the shares.
        """
        rng = RandomStream(self._seed, "traffic", track.id)
        cumulative_shares = np.cumsum([entry.share for entry in traffic_mix])
        chosen = cumulative_shares.searchsorted(rng.uniform() * cumulative_shares[-1], "right")
        spec = traffic_mix[chosen]
        # A number is drawn even for a fixed goal, so that setting `goal` does not change the path.
        goal = round(_draw_uniform(spec.goal or (track.goal, track.goal), rng), _GOAL_DECIMALS)
        emitters = [emitter.model_copy(update={"eirp": spec.eirp}) for emitter in track.emitters]
        return track.model_copy(
            update={
                "goal": goal,
                "emitters": tuple(emitters),
                "path": self._draw_path(track, _profile_for(spec), rng),
                "kind": spec.kind,
                "height_error": spec.height_error,
                "accuracy": spec.accuracy,
                "height_above": spec.height_above,
            }
        )

    def _draw_path(
        self, track: TrackSpec, profile: _MotionProfile, rng: RandomStream
    ) -> tuple[PathPoint, ...]:
        """Draw a path from the track's appearance to at least its end, or the end of the run."""
        height_m = round(_draw_uniform(profile.height_m, rng))
        end_us = min(track.end, self._end_us)
        times_us = []
        projected = []
        for time_s, position in _draw_walk(profile, rng):
            time_ms = round(time_s * 1000)
            times_us.append(Micros(track.appear + time_ms * 1000))
            projected.append((position.real, position.imag))
            if times_us[-1] >= end_us:
                break
        geodetic = self._projection.unproject(np.array(projected), height_m)
        rows = geodetic.round(_DEGREE_DECIMALS).tolist()
        return tuple(
            (time_us, lat, lon, height)
            for time_us, (lat, lon, height) in zip(times_us, rows, strict=True)
        )


def _profile_for(spec: TrafficSpec) -> _MotionProfile:
    """Return the profile of the entry's kind, with any ranges that the entry sets."""
    default = _PROFILES[spec.kind]
    return default._replace(
        range_m=spec.range or default.range_m,
        height_m=spec.height or default.height_m,
        speed_mps=spec.speed or default.speed_mps,
    )


def _draw_walk(profile: _MotionProfile, rng: RandomStream) -> Iterator[tuple[float, complex]]:
    """Yield the time in seconds and the projected position of each corner of an endless walk."""
    speed = _draw_uniform(profile.speed_mps, rng)
    position = _draw_point(profile, rng)
    heading = _unit_vector(_draw_point(profile, rng) - position)
    # Here and below, `max` keeps a target that stands still from dividing by zero.
    max_turn_rate = profile.turn_acceleration_mps2 / max(speed, 1)
    max_angle_per_segment = max_turn_rate * profile.turn_interval_s
    time_s = 0.0
    while True:
        yield time_s, position
        leg_s = _draw_uniform(profile.leg_duration_s, rng)
        if time_s == 0:
            leg_s *= rng.uniform()  # A target appears part of the way through its first leg.
        distance_to_edge_m = _distance_to_circle_m(position, heading, profile.range_m[1])
        leg_s = max(_MIN_LEG_S, min(leg_s, distance_to_edge_m / max(speed, 1e-9)))
        time_s += leg_s
        position += speed * leg_s * heading

        new_heading = _unit_vector(_draw_point(profile, rng) - position)
        turn_angle = np.angle(new_heading / heading)
        segments = math.ceil(abs(turn_angle) / max_angle_per_segment)
        for _ in range(segments):
            yield time_s, position
            heading *= np.exp(1j * turn_angle / segments)
            time_s += profile.turn_interval_s
            position += speed * profile.turn_interval_s * heading


def _distance_to_circle_m(position: complex, heading: complex, radius_m: float) -> float:
    """Return how far a target can go straight on before it leaves a circle around the origin.

    If its line misses the circle, this is the distance to the closest approach. The result is
    negative if the point in question lies behind the target.
    """
    centre = -position / heading  # Seen from the target: real is ahead, imaginary is to the left.
    return centre.real + math.sqrt(max(0, radius_m**2 - centre.imag**2))


def _draw_point(profile: _MotionProfile, rng: RandomStream) -> complex:
    radius_m = _draw_uniform(profile.range_m, rng)
    return complex(radius_m * np.exp(2j * math.pi * rng.uniform()))


def _unit_vector(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def _draw_uniform(ends: tuple[float, float], rng: RandomStream) -> float:
    low, high = ends
    return low + (high - low) * rng.uniform()
