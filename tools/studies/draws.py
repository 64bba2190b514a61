"""Draws the emitters of the random scenarios in `networks.py` and `scenarios.py`."""

from twin.study.bench.scenario_rng import ScenarioData, ScenarioRng

_HOP_ORDERS = {"cyclic hopper": "cyclic", "random hopper": "random"}


def draw_emitter(
    rng: ScenarioRng, kind: str, within_mhz: list[int], step_s: float
) -> tuple[ScenarioData, float]:
    """Draw an emitter of a kind. Return it, and the rough share of steps in which it is on air."""
    channels = rng.integer(3, 8)
    width_mhz = rng.integer(1, 30)
    is_hopper = kind in _HOP_ORDERS
    span_mhz = channels * rng.integer(width_mhz, 80) if is_hopper else width_mhz
    lowest_mhz, highest_mhz = within_mhz
    low_mhz = rng.integer(lowest_mhz, max(lowest_mhz, highest_mhz - span_mhz))
    emitter: ScenarioData = {"band": [low_mhz, low_mhz + span_mhz]}
    if rng.uniform() < 0.25:
        emitter["max_bandwidth"] = rng.pick(100, 200)
    period_s = rng.between(2, 10, digits=3)
    duty_cycle = rng.between(0.15, 0.7)
    rng.uniform()  # The published worlds were drawn with one more number here.

    if kind == "bursty":
        mean_on_s = round(duty_cycle * period_s / 2, 3)
        mean_off_s = round((1 - duty_cycle) * period_s / 2, 3)
        emitter["on_air"] = {"mean_on": mean_on_s, "mean_off": mean_off_s}
        return emitter, duty_cycle
    if kind == "radar":
        emitter["on_air"] = draw_scan_pattern(rng, period_s)
        emitter["on_air"]["jitter"] = rng.pick(0, 0.02)
        emitter["detection"] = rng.pick(1, 0.95)
        return emitter, step_s / period_s
    if is_hopper:
        emitter["hop"] = {
            "channels": channels,
            "width": width_mhz,
            "dwell": rng.log_uniform(0.1, 2),
            "order": _HOP_ORDERS[kind],
        }
    return emitter, 1


def draw_scan_pattern(rng: ScenarioRng, period_s: float) -> ScenarioData:
    """Draw the `on_air` of a rotating radar, which is heard while its beam of 1 to 3° passes."""
    beam_width_deg = rng.between(1, 3)
    illumination_s = round(period_s * beam_width_deg / 360, 6)
    phase_s = rng.between(0, period_s, digits=6)
    return {"period": period_s, "duration": illumination_s, "phase": phase_s}
