"""What fast signals cost the world, and what learning many of them costs `shortfall`."""

import json
import time
from pathlib import Path

import yaml

import twin
from tools.markdown import print_table
from tools.studies.scenarios import hoppers, radars

_SIGNALS = {  # with the time from one burst or hop to the next left open
    "cyclic hop": "hop: {{channels: 8, width: 10, dwell: {0} us}}",
    "random hop": "hop: {{channels: 8, width: 10, dwell: {0} us, order: random}}",
    "jittered bursts": "on_air: {{period: {0} us, duration: 1 us, jitter: {1} us}}",
    "random bursts": "on_air: {{mean_on: 1 us, mean_off: {0} us}}",
    "random bursts of a hopper": "on_air: {{mean_on: 1 us, mean_off: {0} us}}, "
    "hop: {{channels: 8, width: 10, dwell: 200 ms}}",
}


def rates(scratch: Path) -> None:
    """Every receiver of every node listens to the emitters throughout."""
    cell = [[9_000_000_000, 9_100_000_000]]
    line = json.dumps({"steps": [[[cell, cell]] * 4] * 10})
    (plans := scratch / "plans.jsonl").write_text(f"{line}\n" * 200)
    rows = []
    for name, signal in _SIGNALS.items():
        seconds = []
        for micros in (200_000, 10_000, 1000, 4):
            emitters = f"[{{band: [9000, 9090], {signal.format(micros, micros // 4)}}}]"
            tracks = "".join(f"- {{id: {n}, goal: 0, emitters: {emitters}}}\n" for n in range(20))
            (path := scratch / "fast.yaml").write_text(f"tracks:\n{tracks}")
            seconds.append(min(_replay_seconds(path, plans) for _ in range(2)))
        rows.append([name, f"{seconds[0]:.2f} s", *(f"{s / seconds[0]:.2f}×" for s in seconds[1:])])
    headers = ["signal", "one a step", "20 a step", "200", "50,000"]
    print_table("Replaying 200 plans against 20 emitters", headers, rows)


def _replay_seconds(scenario: Path, plans: Path) -> float:
    started = time.perf_counter()
    twin.replay(scenario, plans)
    return time.perf_counter() - started


def rhythms(scratch: Path) -> None:
    hopping = [track for seed in range(17) for track in hoppers(seed)["tracks"]][:200]
    hopping = [own | {"id": n, "goal": round(own["goal"] / 4, 4)} for n, own in enumerate(hopping)]
    rows = []
    for name, data in (("radars", radars(1, 200)), ("hoppers", hoppers(1) | {"tracks": hopping})):
        (path := scratch / "many.yaml").write_text(yaml.safe_dump(data | {"plans": 40}))
        folders = [scratch / f"{name} {turn}" for turn in range(2)]
        result, _ = (twin.run(path, scheduler="shortfall", out=folder) for folder in folders)
        is_same = len({(folder / "plans.jsonl").read_bytes() for folder in folders}) == 1
        times = (
            f"{seconds * 1e3:.0f} ms" for seconds in vars(result.construction_seconds).values()
        )
        rows.append([f"200 {name}", *times, result.deadline_misses, "yes" if is_same else "no"])
    headers = ["emitters", "mean", "slowest", "misses", "same plans twice"]
    print_table("shortfall, 40 plans", headers, rows)
