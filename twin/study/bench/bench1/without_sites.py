"""The families without sites, in which a fix counts towards Θ but gives no position.

A *load* is the share of all receivers that some tasks would keep busy if no two shared a
configuration. A fix takes one receiver on every node, so tracks whose goals sum to G put a load of
G / R on nodes with R receivers.
"""

from twin.study.bench.bench1.draws import (
    PLAN_DURATION_S,
    Hardware,
    draw_band,
    draw_hardware,
    draw_link,
    draw_surveys,
)
from twin.study.bench.scenario_rng import ScenarioData, ScenarioRng

_MAX_SHARE_OF_TIME_ON_AIR = 0.7  # A link's goal is at most this share of its time on air.


def light(rng: ScenarioRng) -> ScenarioData:
    """The paper's random tasks, at a load that a good scheduler can just about meet."""
    return _paper_instance(rng, utilization=rng.between(1.2, 1.6, digits=2))


def overload(rng: ScenarioRng) -> ScenarioData:
    """The paper's random tasks, at a load of which much must be given up."""
    return _paper_instance(rng, utilization=rng.between(2.2, 3.5, digits=2))


def _paper_instance(rng: ScenarioRng, utilization: float) -> ScenarioData:
    hardware = draw_hardware(rng, is_tunable=True)
    # The band grows with the system, or else the surveys' goals would have to pass 1.
    low_mhz = hardware.band_mhz[0]
    width_mhz = round(hardware.heard_by_all_mhz * rng.between(4, 6))
    generate = {
        "utilization": utilization,
        "track_share": rng.between(0.3, 0.7, digits=2),
        "tracks": rng.integer(30, 70),
        "surveys": rng.integer(6, 12),
        "band": [low_mhz, low_mhz + width_mhz],
    }
    return {"plans": 60, "system": hardware.system(), "generate": generate}


def discovery(rng: ScenarioRng) -> ScenarioData:
    """Tracks come and go unannounced, and must be found by searching before they can be fixed."""
    hardware = draw_hardware(rng, band_in_receivers=(30, 70))
    plans = 50
    mean_present = rng.integer(12, 30)
    mean_goal = rng.between(0.6, 1.2) * hardware.receivers_per_node / mean_present
    lifetime_s = rng.integer(20, 50)
    arrivals = {
        "rate": round(mean_present / lifetime_s, 4),
        "lifetime": {"min": lifetime_s / 2, "max": lifetime_s * 3 / 2},
        "band": hardware.band_mhz,
        "width": [1, 30],
        "emitters": [1, 2],
        "goal": [round(factor * mean_goal, 4) for factor in (0.4, 1.6)],
        "detection": [rng.pick(1, 0.9), 1],
    }
    if rng.pick(True, False):
        arrivals["on_air"] = {"mean_on": rng.between(1, 4), "mean_off": rng.between(0.5, 3)}
    return {
        "plans": plans,
        "discovery": "survey",
        "drop_after": rng.pick(10, 20),
        "system": hardware.system(),
        "surveys": draw_surveys(rng, hardware, load=rng.between(0.3, 0.8)),
        "arrivals": arrivals,
    }


def radars(rng: ScenarioRng) -> ScenarioData:
    """Rotating radars, which can be heard only for the few milliseconds that their beams pass."""
    hardware = draw_hardware(rng)
    fixes_per_scan = rng.between(0.6, 0.9)
    jitter_s = rng.pick(0, 0.01, 0.03)
    detection = rng.pick(1, 1, 0.95)
    tracks = []
    for number in range(1, rng.integer(18, 28) * hardware.receivers_per_node + 1):
        period_s = rng.between(2, 8)
        beam_width_deg = rng.between(1, 3)
        on_air = {
            "period": period_s,
            "duration": round(period_s * beam_width_deg / 360, 6),
            "phase": rng.between(0, period_s),
            "jitter": jitter_s,
        }
        band = draw_band(rng, hardware, rng.integer(5, 30))
        emitter = {"band": band, "on_air": on_air, "detection": detection}
        goal = round(fixes_per_scan * hardware.step_s / period_s, 6)
        tracks.append({"id": f"radar {number}", "goal": goal, "emitters": [emitter]})
    surveys = draw_surveys(rng, hardware, load=rng.between(0.3, 0.7))
    return {"plans": 60, "system": hardware.system(), "tracks": tracks, "surveys": surveys}


def hoppers(rng: ScenarioRng) -> ScenarioData:
    """Frequency hoppers, in a cycle or at random, and receivers that are deaf while they retune."""
    hardware = draw_hardware(rng)
    count = rng.integer(10, 20)
    mean_goal = rng.between(0.9, 1.4) * hardware.receivers_per_node / count
    random_share = rng.between(0.2, 0.8)
    tracks = []
    for number in range(1, count + 1):
        hop = {
            "channels": rng.integer(4, 10),
            "width": rng.integer(2, 20),
            "dwell": rng.log_uniform(0.2, 2),
            "order": "random" if rng.uniform() < random_share else "cyclic",
        }
        span_mhz = round(hardware.heard_mhz * rng.between(4, 12))
        emitter = {"band": draw_band(rng, hardware, span_mhz), "hop": hop}
        goal = round(mean_goal * rng.between(0.5, 1.5), 4)
        tracks.append({"id": f"hopper {number}", "goal": goal, "emitters": [emitter]})
    return {
        "plans": 50,
        "system": hardware.system(retune=rng.pick(0.005, 0.02, 0.05)),
        "tracks": tracks,
        "surveys": draw_surveys(rng, hardware, load=rng.between(0.15, 0.4)),
    }


def outages(rng: ScenarioRng) -> ScenarioData:
    """Nodes and receivers fail under overload, and some tracks count five times as much."""
    hardware = draw_hardware(rng, receivers_per_node=(2, 3))
    plans = 50
    count = rng.integer(20, 50)
    mean_goal = rng.between(0.9, 1.6) * hardware.receivers_per_node / count
    tracks = []
    for number in range(1, count + 1):
        emitter, on_air_share = draw_link(rng, hardware)
        goal = min(mean_goal * rng.between(0.3, 1.7), _MAX_SHARE_OF_TIME_ON_AIR * on_air_share)
        weight = rng.pick(1, 1, 1, 2, 5)
        tracks.append(
            {
                "id": f"link {number}",
                "goal": round(goal, 4),
                "weight": weight,
                "emitters": [emitter],
            }
        )
    spare_nodes = rng.pick(0, 1) if hardware.nodes > 3 else 0
    return {
        "plans": plans,
        "system": hardware.system(fix_nodes=hardware.nodes - spare_nodes),
        "tracks": tracks,
        "surveys": draw_surveys(rng, hardware, load=rng.between(0.5, 1)),
        "faults": _draw_faults(rng, hardware, run_s=plans * PLAN_DURATION_S),
    }


def _draw_faults(rng: ScenarioRng, hardware: Hardware, run_s: int) -> list[ScenarioData]:
    """Draw a node that is down for a while, a receiver that fails for good, and a flaky one."""

    def any_receiver() -> ScenarioData:
        node = rng.integer(1, hardware.nodes)
        return {"node": node, "receiver": rng.integer(1, hardware.receivers_per_node)}

    down_from_s = rng.integer(run_s // 10, run_s // 2)
    down_until_s = down_from_s + rng.integer(run_s // 10, run_s // 3)
    return [
        {"node": rng.integer(1, hardware.nodes), "from": down_from_s, "until": down_until_s},
        any_receiver() | {"from": rng.integer(run_s // 2, run_s * 9 // 10)},
        any_receiver() | {"mean_up": rng.integer(15, 40), "mean_down": rng.integer(3, 10)},
    ]


def thousands(rng: ScenarioRng) -> ScenarioData:
    """Thousands of tracks, dozens of which share each configuration. Speed matters here."""
    hardware = draw_hardware(rng, band_in_receivers=(60, 120), is_tunable=True)
    generate = {
        "utilization": rng.between(14, 24, digits=1),
        "track_share": 0.95,
        "tracks": rng.integer(2000, 3000),
        "surveys": rng.integer(4, 8),
        "band": hardware.band_mhz,
    }
    return {"plans": 15, "system": hardware.system(), "generate": generate}
