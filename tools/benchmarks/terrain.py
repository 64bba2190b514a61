"""Benchmarks of what terrain costs: the sites' tables, and then a run."""

import time
from pathlib import Path
from statistics import median

import twin
from tools.benchmarks.measure import time_replay
from tools.markdown import print_table
from twin.geo.terrain.skyline import Skyline
from twin.truth.ground_truth import links_of

MOUNTAINS = "scenarios/mountains.yaml"
_TURNS = 5
_POWER_BUDGET = {"system.sensitivity": -90} | {
    f"generate.traffic.{kind}.eirp": 75 for kind in range(3)
}


def terrain_tables(scratch: Path, tile: Path | None = None) -> None:
    """Time the table of each site of `mountains.yaml`, and of sites across a real tile."""
    scenarios = {"synthetic": twin.load(MOUNTAINS)}
    if tile:
        on_tile = twin.load(MOUNTAINS, {"system.terrain": {"files": [str(tile.absolute())]}})
        south, west, north, east = links_of(on_tile).landscape.ground.bounds
        sites = [
            {
                "lat": south + (north - south) * n / 7,
                "lon": west + (east - west) * n / 7,
                "mast": 20,
            }
            for n in range(1, 7)
        ]
        changes = {"system.sites": sites, "drawn_for.centre": {"lat": south, "lon": west}}
        scenarios[tile.name] = on_tile.replace(changes)
    rows = []
    for name, scenario in scenarios.items():
        links = links_of(scenario)
        times_s, megabytes = [], []
        for site in links.sites:
            started = time.perf_counter()
            table = Skyline(links.landscape.ground, site, links.landscape.radius_m)
            times_s.append(time.perf_counter() - started)
            megabytes.append(table.nbytes / 1e6)
        rows.append(
            [name, f"{median(times_s):.2f} s", f"{max(times_s):.2f} s", f"{max(megabytes):.0f} MB"]
        )
    print_table("The table of one site", ["ground", "median", "slowest", "largest"], rows)


def terrain_runs(scratch: Path) -> None:
    """Time `mountains.yaml` with and without its terrain, once the tables are made."""
    rows = []
    for name, changes in {"line of sight": {}, "with a power budget": _POWER_BUDGET}.items():
        hilly = twin.load(MOUNTAINS, changes)
        masts = [
            {"lat": site.lat, "lon": site.lon, "height": site.height}
            for site in hilly.system.build().sites
        ]
        smooth = hilly.replace({"system.terrain": None, "system.sites": masts})
        twin.run(hilly, deadline=60, out=scratch / name)
        plans = scratch / name / "plans.jsonl"
        works = {
            "a run of `shortfall`": lambda scenario: _time_run(scenario, "shortfall"),
            "a run of `greedy`": lambda scenario: _time_run(scenario, "greedy"),
            "a replay": lambda scenario, plans=plans: time_replay(scenario, plans),
        }
        for work, timer in works.items():
            turns = [(timer(smooth), timer(hilly)) for _ in range(_TURNS)]
            without_s, with_s = map(median, zip(*turns, strict=True))
            times = [f"{without_s:.2f} s", f"{with_s:.2f} s", f"{with_s / without_s:.2f}"]
            rows.append([name, work, *times])
    headers = ["reach", "work", "without terrain", "with terrain", "ratio"]
    print_table(f"mountains.yaml, medians of {_TURNS} turns", headers, rows)


def _time_run(scenario: twin.Scenario, scheduler: str) -> float:
    started = time.perf_counter()
    twin.run(scenario, scheduler=scheduler, deadline=60)
    return time.perf_counter() - started
