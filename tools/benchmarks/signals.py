"""Benchmarks of what fast signals cost the world, and what learning signals costs `shortfall`."""

import json
from pathlib import Path

import yaml

import twin
from tools.benchmarks.measure import format_ms, time_replay
from tools.markdown import print_table, yes_or_no
from tools.studies.scenarios import hoppers, radars
from twin.study.bench.scenario_rng import ScenarioData

# An emitter's keys in YAML, as format strings. `interval` is the time between two bursts or hops.
_SIGNALS = {
    "cyclic hop": "hop: {{channels: 8, width: 10, dwell: {interval} us}}",
    "random hop": "hop: {{channels: 8, width: 10, dwell: {interval} us, order: random}}",
    "jittered bursts": "on_air: {{period: {interval} us, duration: 1 us, jitter: {jitter} us}}",
    "random bursts": "on_air: {{mean_on: 1 us, mean_off: {interval} us}}",
    "random bursts of a hopper": "on_air: {{mean_on: 1 us, mean_off: {interval} us}}, "
    "hop: {{channels: 8, width: 10, dwell: 200 ms}}",
}
_INTERVALS_US = (200_000, 10_000, 1000, 4)  # 1, 20, 200 and 50,000 in a step of 0.2 s
_FAST_EMITTERS = 20
_REPLAYED_PLANS = 200

_LEARNT_EMITTERS = 200
_LEARNING_PLANS = 40


def rates(scratch: Path) -> None:
    """Time the world against emitters that burst or hop ever more often within a step."""
    plans_file = scratch / "plans.jsonl"
    _write_plans_that_always_listen(plans_file)
    scenario = scratch / "fast.yaml"
    rows = []
    for name, signal in _SIGNALS.items():
        times_s = []
        for interval_us in _INTERVALS_US:
            _write_scenario(scenario, signal.format(interval=interval_us, jitter=interval_us // 4))
            times_s.append(min(time_replay(scenario, plans_file) for _ in range(2)))
        reference_s = times_s[0]
        ratios = [f"{seconds / reference_s:.2f}×" for seconds in times_s[1:]]
        rows.append([name, f"{reference_s:.2f} s", *ratios])
    headers = ["signal", "one a step", "20 a step", "200", "50,000"]
    title = f"Replaying {_REPLAYED_PLANS} plans against {_FAST_EMITTERS} emitters"
    print_table(title, headers, rows)


def _write_plans_that_always_listen(path: Path) -> None:
    """Write plans for the default system in which every receiver always covers the emitters."""
    configuration = [[9_000_000_000, 9_100_000_000]]
    node = [configuration] * 2
    step = [node] * 4
    line = json.dumps({"steps": [step] * 10})
    path.write_text(f"{line}\n" * _REPLAYED_PLANS)


def _write_scenario(path: Path, signal: str) -> None:
    emitters = f"[{{band: [9000, 9090], {signal}}}]"
    tracks = [f"- {{id: {n}, goal: 0, emitters: {emitters}}}\n" for n in range(_FAST_EMITTERS)]
    path.write_text("tracks:\n" + "".join(tracks))


def scan_patterns(scratch: Path) -> None:
    """Time `shortfall` while it learns the scan patterns of many emitters.

    Each scenario is run twice. The plans differ only if the clock has cut the scheduler short.
    """
    cases = {"radars": radars(1, _LEARNT_EMITTERS), "hoppers": _many_hoppers()}
    scenario = scratch / "many.yaml"
    rows = []
    for name, data in cases.items():
        scenario.write_text(yaml.safe_dump(data | {"plans": _LEARNING_PLANS}))
        first = scratch / f"{name} first"
        second = scratch / f"{name} second"
        result = twin.run(scenario, scheduler="shortfall", out=first)
        twin.run(scenario, scheduler="shortfall", out=second)
        is_same = (first / "plans.jsonl").read_bytes() == (second / "plans.jsonl").read_bytes()
        rows.append(
            [
                f"{_LEARNT_EMITTERS} {name}",
                format_ms(result.construction_seconds.mean),
                format_ms(result.construction_seconds.max),
                result.deadline_misses,
                yes_or_no(is_same),
            ]
        )
    headers = ["emitters", "mean", "slowest", "misses", "same plans twice"]
    print_table(f"shortfall, {_LEARNING_PLANS} plans", headers, rows)


def _many_hoppers() -> ScenarioData:
    """Return one scenario with the tracks of many `hoppers` scenarios, at a quarter of the goal."""
    pooled = []
    seed = 0
    while len(pooled) < _LEARNT_EMITTERS:
        pooled += hoppers(seed)["tracks"]
        seed += 1
    tracks = [
        track | {"id": number, "goal": round(track["goal"] / 4, 4)}
        for number, track in enumerate(pooled[:_LEARNT_EMITTERS])
    ]
    return hoppers(1) | {"tracks": tracks}
