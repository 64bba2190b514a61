"""Puts other sites into a scenario, and changes what else must change for it to run as it is."""

from collections.abc import Sequence
from typing import Any

from twin.errors import list_some
from twin.model.numbers import count
from twin.scenario.drawn_for import keys_that_move_draws
from twin.scenario.map_sections import SiteSpec, node_number
from twin.scenario.origin import Origin
from twin.scenario.schema import Scenario, parse
from twin.scenario.sections import as_data
from twin.study.coverage_map import Probe
from twin.study.siting.area import Area
from twin.study.siting.fix_table import FixRule

_TASK_KEYS = ("tracks", "surveys", "generate", "arrivals")
_SAMPLE_TRACKS = 10
_SAMPLE_GOAL = 0.1
_SAMPLE_SPEEDS_MPS = (30, 80)


def with_sites(
    scenario: Scenario, sites: Sequence[SiteSpec], area: Area, probe: Probe, rule: FixRule
) -> tuple[Scenario, list[str]]:
    """Return the scenario with these named sites, and sentences on what else was changed.

    Raises:
        InputError: The system is too large with so many nodes.
    """
    data = as_data(scenario)
    system = data.setdefault("system", {})
    system |= {"nodes": len(sites), "sites": [as_data(site) for site in sites]}
    system["fix_nodes"] = min(scenario.system.fix_nodes or rule.nodes, rule.nodes)
    notes = _renumber_faults(data, scenario, [site.name for site in sites])
    if scenario.generate and not (scenario.generate.tracks or scenario.generate.surveys):
        del data["generate"]
    if not any(data.get(key) for key in _TASK_KEYS):
        _add_traffic(data, area, probe, rule)
        notes.append(
            f"The scenario has no tasks, so the new one gets {_SAMPLE_TRACKS} random targets at "
            "that height, around the middle of the area (generate)."
        )
        return parse(data, Origin()), notes

    changed = parse(data, Origin())
    before, after = (each.drawn_for.completed(each.system.build()) for each in (scenario, changed))
    if held := keys_that_move_draws(before, after, changed.generate, changed.arrivals):
        data["drawn_for"] = as_data(scenario.drawn_for.model_copy(update=held))
        notes.append("The random tasks stay as they were drawn for the old sites (drawn_for).")
    return parse(data, Origin()), notes


def _renumber_faults(data: dict[str, Any], old: Scenario, names: list[str | None]) -> list[str]:
    """Make each fault follow its site to its new node, and remove those whose site is gone."""
    old_names = [site.name for site in old.system.build().sites]
    faults = []
    gone = []
    for fault, written in zip(old.faults, data.get("faults", ()), strict=True):
        number = node_number(fault.node, old_names, old.system.nodes)
        name = old_names[number - 1] if old_names else f"node {number}"
        if name in names:
            node = name if isinstance(fault.node, str) else names.index(name) + 1
            faults.append(written | {"node": node})
        elif not old_names and number <= len(names):
            faults.append(written)
        else:
            gone.append(name)
    data["faults"] = faults
    if not gone:
        return []
    return [
        f"The new scenario lacks {count(len(gone), 'fault')} of sites that are gone: "
        f"{list_some(dict.fromkeys(gone))}."
    ]


def _add_traffic(data: dict[str, Any], area: Area, probe: Probe, rule: FixRule) -> None:
    """Add a few tracks, which roam the largest circle that fits in the area."""
    traffic = {
        "kind": "agile",
        "range": [0, round(min(area.sides_m) / 2)],
        "height": max(probe.height, 0),
        "height_above": probe.above,
        "height_error": rule.height_error_m,
        "speed": list(_SAMPLE_SPEEDS_MPS),
        "accuracy": rule.accuracy_m,
        "goal": _SAMPLE_GOAL,
    }
    data["generate"] = {"tracks": _SAMPLE_TRACKS, "surveys": 0, "traffic": traffic}
    if band := data["system"].get("tuning_range"):
        data["generate"]["band"] = band
    lat, lon, _ = area.centre.round(5).tolist()
    data.setdefault("drawn_for", {})["centre"] = {"lat": lat, "lon": lon}
