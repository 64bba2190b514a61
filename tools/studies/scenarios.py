"""Draws scenarios with many rotating radars or hoppers, on which to time `shortfall`'s learning.

Each function returns a scenario file's content, so bare frequencies are MHz and bare times seconds.
"""

from tools.studies.draws import draw_scan_pattern
from twin.study.bench.scenario_rng import ScenarioData, ScenarioRng

_DEFAULT_STEP_S = 0.2
_LOWEST_MHZ = 2000
_HIGHEST_MHZ = 12_000


def radars(seed: int, count: int) -> ScenarioData:
    """Draw rotating radars with scan periods of 2 to 10 s, each to be fixed in 80% of its scans."""
    rng = ScenarioRng(seed, "radars")
    tracks = []
    for number in range(count):
        period_s = rng.between(2, 10, digits=6)
        band = _draw_band(rng, width_mhz=rng.integer(5, 30))
        emitter = {"band": band, "on_air": draw_scan_pattern(rng, period_s)}
        goal = round(0.8 * _DEFAULT_STEP_S / period_s, 6)
        tracks.append({"id": f"radar {number}", "goal": goal, "emitters": [emitter]})
    return _with_four_surveys(seed, 150, tracks)


def hoppers(seed: int) -> ScenarioData:
    """Draw 12 hoppers, each with 4 to 12 channels over 0.4 to 2 GHz and a dwell of 0.2 to 2 s."""
    rng = ScenarioRng(seed, "hoppers")
    tracks = []
    for number in range(12):
        band = _draw_band(rng, width_mhz=rng.integer(400, 2000))
        channels = rng.integer(4, 12)
        dwell_s = rng.log_uniform(0.2, 2)
        hop = {"channels": channels, "width": 10, "dwell": dwell_s, "order": "cyclic"}
        emitter = {"band": band, "hop": hop}
        goal = rng.between(0.05, 0.15)
        tracks.append({"id": f"hopper {number}", "goal": goal, "emitters": [emitter]})
    return _with_four_surveys(seed, 100, tracks)


def _with_four_surveys(seed: int, plans: int, tracks: list[ScenarioData]) -> ScenarioData:
    """Return a scenario for the default system, with these tracks and four light surveys."""
    width_mhz = (_HIGHEST_MHZ - _LOWEST_MHZ) // 4
    surveys = [
        {"id": f"from {low_mhz}", "band": [low_mhz, low_mhz + width_mhz], "goal": 0.05}
        for low_mhz in range(_LOWEST_MHZ, _HIGHEST_MHZ, width_mhz)
    ]
    return {"seed": seed, "plans": plans, "tracks": tracks, "surveys": surveys}


def _draw_band(rng: ScenarioRng, width_mhz: int) -> list[int]:
    low_mhz = rng.integer(_LOWEST_MHZ, _HIGHEST_MHZ - width_mhz)
    return [low_mhz, low_mhz + width_mhz]
