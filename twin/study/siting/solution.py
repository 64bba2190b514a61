"""`solve` takes a problem of siting to its result: the sites, their scenario and their shares."""

from collections.abc import Callable

from twin.geo.tdoa import MIN_NODES
from twin.study.coverage_map import Probe
from twin.study.siting.fix_table import FixRule
from twin.study.siting.new_scenario import with_sites
from twin.study.siting.problem import Problem
from twin.study.siting.result import ChosenSite, Siting
from twin.study.siting.selection import Selection

_SHARE_DECIMALS = 5  # Enough that a single point never rounds away
_HEIGHT_DECIMALS = 2


def solve(
    problem: Problem, probe: Probe, accuracy_m: float, spare: int, announce: Callable[[str], None]
) -> Siting:
    """Choose the sites, measure what they cover, and put them into the scenario.

    Args:
        problem: The candidates and the area.
        probe: The target that is to be fixed everywhere.
        accuracy_m: The greatest horizontal RMS error that counts.
        spare: How many sites may be down: 0 or 1.
        announce: Is called with the name of each stage of the work, as it begins.
    """
    system = problem.scenario.system
    nodes, notes = _nodes_for_a_fix(system.fix_nodes, problem.size, spare)
    rule = FixRule(accuracy_m, probe.height_error, float(system.timing_noise), nodes, spare)
    antennas = problem.antennas()
    selection = Selection(antennas, problem.landscape, problem.area, probe, rule, announce)
    layout = selection.best_layout(problem.size, problem.kept)
    shares = selection.measure(layout)

    specs = [problem.candidates[index] for index in layout]
    scenario, changes = with_sites(problem.scenario, specs, problem.area, probe, rule)
    masts_m = antennas[:, 2] - problem.ground.heights_m(antennas[:, 0], antennas[:, 1])
    sites = (
        ChosenSite(
            name=str(spec.name),
            lat=spec.lat,
            lon=spec.lon,
            mast=round(float(masts_m[index]), _HEIGHT_DECIMALS),
            height_m=round(float(antennas[index, 2]), _HEIGHT_DECIMALS),
            kept=index < problem.kept,
            lost_share=round(shares.all_working - without, _SHARE_DECIMALS),
        )
        for index, spec, without in zip(layout, specs, shares.without_each, strict=True)
    )
    return Siting(
        sites=tuple(sites),
        covered_share=round(shares.covered, _SHARE_DECIMALS),
        all_working_share=round(shares.all_working, _SHARE_DECIMALS),
        scenario=scenario,
        area=problem.area,
        height_m=probe.height,
        above=probe.above,
        accuracy_m=accuracy_m,
        height_error_m=probe.height_error,
        fix_nodes=nodes,
        spare=spare,
        candidates=len(problem.candidates),
        notes=(*problem.notes, *problem.notes_on_files(), *notes, *changes),
    )


def _nodes_for_a_fix(fix_nodes: int | None, size: int, spare: int) -> tuple[int, list[str]]:
    """Return how many of `size` sites must see a target, and a note if the scenario differs.

    By default a scenario needs all its nodes for a fix. Under that rule a further site could only
    shrink what all of them see, and none could be spared, so here the default is three.
    """
    if fix_nodes is None:
        return MIN_NODES, [f"A fix takes any {MIN_NODES} sites (--set system.fix_nodes)."]
    if fix_nodes > size - spare:
        return size - spare, [
            f"system.fix_nodes is lowered from {fix_nodes} to {size - spare}, as no more sites "
            f"{'are left with one down' if spare else 'are chosen'}."
        ]
    return max(fix_nodes, MIN_NODES), []
