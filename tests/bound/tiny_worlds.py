"""Tiny worlds with sites, and their best policies, found exactly by dynamic programming.

A plan is one step of a second, and each node has one receiver. Reach comes from a random table, so
it may change in every step. Nothing here uses the bound's code.
"""

import math
import random
from collections import Counter
from functools import cache
from itertools import compress, pairwise, product

import numpy as np

from tests.support import geodesy
from tests.support.referee import channels
from twin.truth.trajectory import Trajectory

SURVEYED = [2000, 2100]


def draw_world(seed, is_certain):
    """Return a world, and for each track's id a (steps, nodes) table of the nodes in its reach."""
    rng = random.Random(seed)
    nodes = rng.choice([3, 4] if is_certain else [2, 3])
    steps = 4 if is_certain else 3
    tracks = []
    for number in range(3 if is_certain else 2):
        low = rng.choice([1000, 1050, 2020] if number else [1000])
        emitter = {"band": [low, low + 10]}
        if not is_certain:
            emitter["detection"] = rng.choice([1, 0.8, 0.5])
            if number == 0 and rng.random() < 0.7:
                emitter["band"] = [low, low + rng.choice([130, 300])]
                hop = {"channels": rng.choice([2, 3]), "dwell": rng.choice([0.5, 0.75, 1])}
                emitter["hop"] = hop | {"width": 10, "order": "random"}
        track = {"goal": rng.choice([0.4, 0.6, 1]), "weight": rng.choice([1, 2])}
        tracks.append(
            {"id": f"t{number}", "path": [[0, 50, 14, 9000]], "emitters": [emitter]} | track
        )
    system = geodesy.system(geodesy.STAR[:nodes]) | {
        "receivers_per_node": 1,
        "fix_nodes": rng.choice([1, 2, 2]),
        "steps_per_plan": 1,
        "plan_duration": 1,
        "shapes": [[100]],
    }
    world = {"seed": seed, "plans": steps, "system": system, "tracks": tracks}
    world["surveys"] = [{"id": "s", "band": SURVEYED, "goal": rng.choice([0, 0.5]), "weight": 1}]
    world["faults"] = rng.choice([[], [{"node": 1, "from": 1, "until": 2}]])
    reach = {}
    for track in tracks:
        rows = [[rng.random() < 0.7 for _ in range(nodes)] for _ in range(rng.choice([1, steps]))]
        reach[track["id"]] = np.broadcast_to(rows, (steps, nodes))
    return world, reach


def add_bursts(world, seed):
    """Make emitters of an uncertain world pause, and give its first track a second that flashes."""
    rng = random.Random(seed)
    tenths = range(10 * world["plans"])
    for track in world["tracks"]:
        if rng.random() < 0.5:
            edges = sorted(rng.sample(tenths, rng.choice([2, 4, 6])))
            track["emitters"][0]["on_air"] = (np.reshape(edges, (-1, 2)) / 10).tolist()
    low = rng.choice([1000, 1500, 2020])
    start = rng.choice(tenths)
    flash = {"band": [low, low + 10], "on_air": [[start / 10, (start + 1) / 10]]}
    world["tracks"][0]["emitters"].append(flash | {"detection": rng.choice([1, 1, 0.7])})


def is_on_air(emitter, start, end):
    bursts = emitter.get("on_air", [[start, end]])
    return any(max(start, first) < min(end, last) for first, last in bursts)


def use_reach_tables(monkeypatch, reach):
    """Make `Trajectory` answer from the tables, as terrain might."""

    def remember(trajectory, truth, track):
        trajectory.table = np.repeat(reach[track.id][:, None], len(track.emitters), axis=1)

    monkeypatch.setattr(Trajectory, "__init__", remember)
    monkeypatch.setattr(Trajectory, "reach", lambda trajectory, steps: trajectory.table[steps])


def least_expected_theta(world, reach):
    """Return the expected Θ of the best policy.

    As a step begins, the policy fixes the tunings of the next one. It then knows all that happened
    before, even the hop's channel if it did not listen. Only the very first emitter may hop.
    """
    system, tracks, steps = world["system"], world["tracks"], world["plans"]
    tasks = [*tracks, *world["surveys"]]
    bands = [[each["band"] for each in channels(track)] for track in tracks]
    hopper = tracks[0]["emitters"][0]
    hop = hopper.get("hop", {"channels": 1, "dwell": 1})
    starts = {SURVEYED[0], *(low for of_track in bands for low, _ in of_track)}

    @cache
    def chance_of_enough(listeners, detection):
        heard_counts = range(system["fix_nodes"], listeners + 1)
        return sum(
            math.comb(listeners, i) * detection**i * (1 - detection) ** (listeners - i)
            for i in heard_counts
        )

    def effect(step, tunings):
        """Return, for each task and channel, the chance that it is observed if it is in use."""
        is_down = [
            any(f["node"] == n + 1 and f["from"] == step for f in world["faults"])
            for n in range(len(tunings))
        ]
        tuned = [(n, start) for n, start in enumerate(tunings) if not is_down[n]]
        chances = []
        for track, of_track in zip(tracks, bands, strict=True):
            in_reach = Counter(start for n, start in tuned if reach[track["id"]][step, n])
            detections = [
                each.get("detection", 1) * is_on_air(each, step, step + 1)
                for each in channels(track)
            ]
            misses = [
                math.prod(
                    1 - chance_of_enough(count, detection)
                    for start, count in in_reach.items()
                    if start <= low and high <= start + 100
                )
                for (low, high), detection in zip(of_track, detections, strict=True)
            ]
            chances.append(tuple(1 - miss for miss in misses))
        return (*chances, (float(any(start == SURVEYED[0] for _, start in tuned)),))

    @cache
    def actions(step):
        """Return the effects of the step's tunings, without those that another outdoes."""
        if step == steps:
            return [None]
        effects = [*{effect(step, each) for each in product(starts, repeat=system["nodes"])}]
        flat = np.array([sum(each, ()) for each in effects])
        is_best = (flat[:, None] <= flat).all(axis=2).sum(axis=1) == 1
        return [each for each, keep in zip(effects, is_best, strict=True) if keep]

    @cache
    def outcomes(step, channel, action):
        """Return the chance of each pair of the tasks observed and the hop's last channel."""
        carried = (channel,) if step % hop["dwell"] else ()
        new_dwells = math.ceil((step + 1) / hop["dwell"]) - math.ceil(step / hop["dwell"])
        first_dwell = math.floor(step / hop["dwell"])
        inner_edges = [
            (first_dwell + i) * hop["dwell"] for i in range(1, len(carried) + new_dwells)
        ]
        is_sent = [is_on_air(hopper, *span) for span in pairwise([step, *inner_edges, step + 1])]
        found = Counter()
        for drawn in product(range(hop["channels"]), repeat=new_dwells):
            used = carried + drawn
            in_use = {*compress(used, is_sent), *range(hop["channels"], len(action[0]))}
            first = 1 - math.prod(1 - action[0][each] for each in in_use)
            chances = [first, *(chance for (chance,) in action[1:])]
            for seen in product(*({0, 1} if 0 < c < 1 else {round(c)} for c in chances)):
                chance = math.prod(c if s else 1 - c for c, s in zip(chances, seen, strict=True))
                found[seen, used[-1]] += chance / hop["channels"] ** new_dwells
        return found.items()

    @cache
    def value(step, owed, channel, action):
        if step == steps:
            return sum(task["weight"] * short for task, short in zip(tasks, owed, strict=True))
        futures = [
            (chance, tuple(max(0, o - s) for o, s in zip(owed, seen, strict=True)), last)
            for (seen, last), chance in outcomes(step, channel, action)
        ]
        return min(
            sum(chance * value(step + 1, left, last, following) for chance, left, last in futures)
            for following in actions(step + 1)
        )

    owed = tuple(task["goal"] * steps for task in tasks)
    return min(value(0, owed, 0, action) for action in actions(0)) / steps
