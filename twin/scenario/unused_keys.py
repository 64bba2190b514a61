"""Finds keys that have no effect, because another key overrules them or one they need is missing.

Geometry without sites is always reported. Any other such key is reported only if a change has set
it: a file may well hold a key for later use, but someone who sets a key expects a difference.
"""

from collections.abc import Iterator

from twin.scenario.map_sections import TrafficSpec
from twin.scenario.origin import KeyPath
from twin.scenario.schema import Scenario, location_of, origin_of


def find_unused_keys(scenario: Scenario) -> Iterator[str]:
    """Yield a warning for each unused key, which begins with the key's location."""
    has_paths = _all_traffic(scenario) or any(track.path for track in scenario.tracks)
    if has_paths and not scenario.system.sites:
        location = location_of(scenario, "system")
        yield f"{location}: has no sites, so paths have no effect. Add sites."
    for index, track in enumerate(scenario.tracks):
        if track.accuracy and not track.path:
            location = location_of(scenario, "tracks", index, "accuracy")
            yield f"{location}: has no effect on a track without a path. Add one."
    for path, location in origin_of(scenario).overrides.items():
        reason = _why_unused(scenario, path)
        if reason:
            yield f"{location}: {reason}"


def _why_unused(scenario: Scenario, path: KeyPath) -> str | None:
    """Return the warning for a key that a change has set, or None if the key has its effect."""
    system = scenario.system
    match path:
        case ("drop_after",) if scenario.discovery == "told":
            return "has no effect unless tracks must be discovered. Set discovery=survey."
        case ("scheduler", "hang_after") if scenario.scheduler.latency is None:
            return "has no effect without a latency. Set scheduler.latency, or the deadline."
        case ("system", "timing_noise" | "timing_bias" | "sensitivity" | "terrain", *_) if (
            not system.sites
        ):
            return "has no effect without sites. Add system.sites."
        case ("system", "sensitivity") if system.sensitivity is not None and not _has_eirp(
            scenario
        ):
            return "has no effect, since no emitter has a power. Give the emitters an eirp."
        case ("tracks" | "generate" | "arrivals", *_, "eirp") if system.sensitivity is None:
            return "has no effect, since the nodes hear any power. Set system.sensitivity."
        case ("generate", "utilization" | "track_share") if _traffic_sets_goals(
            scenario, "generate"
        ):
            return (
                "does not decide the goals of the tracks whose traffic has a goal. "
                "Change those under generate.traffic."
            )
        case ("arrivals", "goal", *_) if _traffic_sets_goals(scenario, "arrivals"):
            return (
                "does not apply to the arrivals whose traffic has a goal. "
                "Change those under arrivals.traffic."
            )
    return None


def _traffic_of(scenario: Scenario, section_key: str) -> tuple[TrafficSpec, ...]:
    section = getattr(scenario, section_key)
    return section.traffic if section else ()


def _all_traffic(scenario: Scenario) -> tuple[TrafficSpec, ...]:
    return _traffic_of(scenario, "generate") + _traffic_of(scenario, "arrivals")


def _traffic_sets_goals(scenario: Scenario, section_key: str) -> bool:
    has_goal = any(entry.goal for entry in _traffic_of(scenario, section_key))
    return has_goal and bool(scenario.system.sites)


def _has_eirp(scenario: Scenario) -> bool:
    powers = [emitter.eirp for track in scenario.tracks for emitter in track.emitters]
    powers += [entry.eirp for entry in _all_traffic(scenario)]
    return any(power is not None for power in powers)
