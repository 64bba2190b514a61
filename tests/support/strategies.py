"""Hypothesis strategies for small random scenarios, and for plans to run in them.

A *world* here is a scenario as plain data, as YAML would give it. Frequencies are whole MHz and
times are whole milliseconds, so that edges often meet and `referee.py` can try every case.

To combine strategies costs more than to draw from them. So the combinations that are drawn many
times for each world are constants, and are not built inside the functions that draw from them.
"""

import copy
import operator
from functools import cache

from hypothesis import strategies as st

from tests.support import geodesy
from tests.support.referee import channels
from tests.support.worlds import mhz

TOP = 16  # the highest frequency of any task, in MHz
GOALS = st.sampled_from([0, 0.07, 0.1, 0.25, 0.3, 0.5, 0.75, 1])


@cache
def seconds(min_ms=0, max_ms=3000):
    """Draw a time in seconds. It is often a multiple of 50 ms, as most edges of steps are."""
    round_times = st.integers(min_ms // 50, max_ms // 50).map(lambda n: n / 20)
    any_times = st.integers(min_ms, max_ms).map(lambda n: n / 1000)
    return round_times | any_times


@cache
@st.composite
def bands(draw, widest):
    low = draw(st.integers(1, TOP - 1))
    return [low, draw(st.integers(low + 1, min(TOP, low + widest)))]


_SPAN_LENGTHS = seconds(50, 2000) | st.just(0.001)
_LIFETIME_KEYS = st.sampled_from([(), (), (), ("appear",), ("vanish",), ("appear", "vanish")])


@cache
@st.composite
def spans(draw):
    start = draw(seconds())
    return [start, round(start + draw(_SPAN_LENGTHS), 3)]


@cache
@st.composite
def lifetimes(draw):
    keys = draw(_LIFETIME_KEYS)
    span = dict(zip(("appear", "vanish"), draw(spans()), strict=True))
    return {key: span[key] for key in keys}


@st.composite
def periodic(draw):
    period = draw(st.integers(20, 2000))
    duration = draw(st.integers(1, period))
    jitter = draw(st.just(0) | st.integers(0, period // 2))
    times = {"period": period, "duration": duration, "jitter": jitter}
    return {key: time / 1000 for key, time in times.items()} | {"phase": draw(seconds())}


_FIXED_EMITTERS = st.fixed_dictionaries(
    {"band": bands(3)},
    optional={
        "max_bandwidth": st.integers(1, 6),
        "on_air": st.lists(spans(), max_size=3) | periodic(),
        "detection": st.sampled_from([0, 0.6, 0.9]),
    },
)
_DWELLS = seconds(50, 1000) | st.integers(20, 100).map(lambda n: n / 1000)


@cache
@st.composite
def emitters(draw):
    emitter = draw(_FIXED_EMITTERS) | draw(lifetimes())
    if draw(st.integers(0, 2)) == 2:
        low, high = draw(bands(8))
        emitter["band"] = [low, high]
        emitter["hop"] = {
            "channels": draw(st.integers(2, 4)),
            "width": draw(st.integers(1, min(2, high - low))),
            "dwell": draw(_DWELLS),
            "order": draw(st.sampled_from(["cyclic", "random"])),
        }
    return emitter


@st.composite
def fast_hoppers(draw):
    """Draw an emitter that hops and bursts many times in a step.

    Its bursts are mostly too short to show every channel, so that takes several cycles of the hop.
    """
    period = draw(st.integers(2, 13))
    bursts = {
        "period": period,
        "duration": draw(st.sampled_from([1, 1, period - 1])),
        "phase": draw(st.integers(0, period)),
        "jitter": draw(st.sampled_from([0, 0, period // 2])),
    }
    hop = {
        "channels": draw(st.integers(2, 5)),
        "width": 1,
        "dwell": draw(st.integers(1, 3)) / 1000,
        "order": draw(st.sampled_from(["cyclic", "cyclic", "random"])),
    }
    on_air = {key: time / 1000 for key, time in bursts.items()}
    return {"band": [1, 9], "hop": hop, "on_air": on_air}


def tasks(**required):
    """Draw a track or a survey, given the strategies for the keys that only its kind has."""
    weight = {"weight": st.sampled_from([0, 0.5, 3])}
    keys = st.fixed_dictionaries({"goal": GOALS, **required}, optional=weight)
    return st.builds(operator.or_, keys, lifetimes())


_PATH_TIMES = st.sets(seconds(), min_size=1, max_size=3)
_WAYPOINTS = st.tuples(st.integers(1, 130), st.integers(0, 359), st.sampled_from([0, 30, 200]))


@st.composite
def paths(draw):
    """Draw a path near the sites' horizons, so fast that its reach changes within a run."""
    times = sorted(draw(_PATH_TIMES))
    return [[time, *geodesy.place(*draw(_WAYPOINTS)).round(5).tolist()] for time in times]


_SHAPES = st.one_of(
    st.tuples(st.integers(2, 6)).map(list),
    st.tuples(st.integers(1, 5), st.integers(1, 3), st.integers(1, 5)).map(list),
    st.fixed_dictionaries(
        {"min": st.integers(1, 3), "max": st.integers(3, 7), "step": st.integers(1, 2)}
    ),
)
_TRACKS = tasks(emitters=st.lists(emitters(), min_size=1, max_size=2))
_SURVEYS = tasks(band=bands(TOP))
_OPTIONAL_PATHS = st.just({}) | st.fixed_dictionaries({"path": paths()})
_OUTAGES = st.just([]) | st.lists(spans(), max_size=2)


@st.composite
def worlds(draw, least_nodes=1, most_nodes=3, most_plans=4):
    """Draw a whole scenario, which may have hops, faults, retuning, sites and discovery."""
    nodes = draw(st.integers(least_nodes, most_nodes))
    receivers = draw(st.integers(1, 2))
    system = {
        "nodes": nodes,
        "receivers_per_node": receivers,
        "steps_per_plan": draw(st.integers(1, 3)),
        "plan_duration": draw(st.sampled_from([0.6, 1])),
        "shapes": draw(st.lists(_SHAPES, min_size=1, max_size=2)),
        "tuning_range": draw(st.sampled_from([None, None, [1, 14], [2, 16]])),
        "retune": draw(st.sampled_from([0, 0, 0.05, 0.15])),
    }
    tracks = draw(st.lists(_TRACKS, max_size=3))
    system["fix_nodes"] = draw(st.none() | st.integers(1, nodes))
    if draw(st.booleans()):
        system |= geodesy.system(
            geodesy.STAR[:nodes], sensitivity=draw(st.sampled_from([None, -90]))
        )
        for track in tracks:
            track |= draw(_OPTIONAL_PATHS)
            track["emitters"][0] |= draw(st.sampled_from([{}, {"eirp": -10}]))
    surveys = draw(st.lists(_SURVEYS, min_size=0 if tracks else 1, max_size=3))
    faults = [
        {"node": draw(st.integers(1, nodes)), "receiver": receiver, "from": start, "until": end}
        for start, end in draw(_OUTAGES)
        for receiver in [draw(st.none() | st.integers(1, receivers))]
    ]
    return {
        "plans": draw(st.integers(1, most_plans)),
        "system": system,
        "discovery": draw(st.sampled_from(["told", "survey"])),
        "drop_after": draw(seconds(50, 1500)),
        "faults": faults,
        "tracks": [{"id": f"t{i}", **track} for i, track in enumerate(tracks)],
        "surveys": [{"id": f"s{i}", **survey} for i, survey in enumerate(surveys)],
    }


@st.composite
def busy_worlds(draw):
    """Draw a world in which most steps turn on the finer rules of a fix.

    In `worlds`, most tracks are absent, silent or too wide for most of the time. These tracks can
    be fixed, often by fewer than all nodes, and their bursts often end while a receiver retunes.
    """
    world = draw(worlds(least_nodes=3, most_nodes=4))
    system = world["system"]
    system["receivers_per_node"] = draw(st.sampled_from([2, 3]))
    system["fix_nodes"] = draw(st.sampled_from([2, system["nodes"] - 1, None]))
    system["shapes"].append([4])
    system["steps_per_plan"] = 4
    system["retune"] = 0.1
    step_s = system["plan_duration"] / 4
    for i, durations in enumerate(([0.05, 0.1], [0.101, step_s])):
        bursts = {"period": step_s, "duration": draw(st.sampled_from(durations)), "phase": 0}
        low = draw(st.integers(2, 11))
        emitter = {"band": [low, low + 1], "on_air": bursts}
        track = {"id": f"t{len(world['tracks'])}", "goal": 1, "emitters": [emitter]}
        if i:  # It leaves in mid-run, and has a second emitter, of any kind.
            track["vanish"] = draw(seconds(50, 2000))
            track["emitters"].append(draw(emitters()))
        world["tracks"].append(track)
    world["plans"] = draw(st.integers(3, 5))
    # The world scores ideal receivers by code of its own.
    return without_sites(with_ideal_receivers(world)) if draw(st.booleans()) else world


def with_ideal_receivers(world):
    world = copy.deepcopy(world)
    world["system"]["retune"] = 0
    for track in world["tracks"]:
        for emitter in track["emitters"]:
            emitter["detection"] = 1
    return world


def without_sites(world):
    return world | {"system": world["system"] | {"sites": None}}


def legal_configurations(system):
    """Return every legal configuration that starts on a whole MHz near the tasks."""
    low, high = system["tuning_range"] or (1, TOP + 6)
    found = []
    for shape in system["shapes"]:
        if isinstance(shape, dict):
            variants = [[w] for w in range(shape["min"], shape["max"] + 1, shape["step"])]
        else:
            variants = [shape]
        for widths in variants:
            for start in range(low, high - sum(widths) + 1):
                found.append(mhz(*(start + sum(widths[:i]) for i in range(len(widths) + 1))))
    return sorted(set(found))


@st.composite
def worlds_with_plans(draw, kinds=(worlds,)):
    """Draw a world of one of these kinds, and a list of legal plans for the whole of its run.

    Purely random plans would fix almost nothing. So nodes often agree on a configuration, and that
    often holds an emitter. In other steps only a few receivers move, often to join another of their
    node, or each node puts all its receivers on a configuration of its own.
    """
    world = draw(draw(st.sampled_from(kinds))())
    system = world["system"]
    rng = draw(st.randoms(use_true_random=True))
    legal = legal_configurations(system)
    emitter_bands = [mhz(*e["band"])[0] for track in world["tracks"] for e in channels(track)]
    useful = [
        configuration
        for configuration in legal
        if any(b.low <= e.low and e.high <= b.high for b in configuration for e in emitter_bands)
    ]

    def pick():
        return rng.choice(rng.choice([[None], legal, useful or legal, useful or legal]))

    steps = []

    def next_step():
        change = rng.choice([new_tunings, new_tunings, few_moved, few_moved, by_node, None])
        if change or not steps:  # Or else no receiver is retuned.
            steps.append(change() if steps else new_tunings())
        return steps[-1]

    def by_node():
        return [[pick()] * len(node) for node in steps[-1]]

    def few_moved():
        return [
            [rng.choice([cell, cell, rng.choice(node), None]) for cell in node]
            for node in steps[-1]
        ]

    def new_tunings():
        shared = [pick() for _ in range(system["receivers_per_node"])]
        return [
            [cell if rng.random() < 0.85 else pick() for cell in rng.sample(shared, len(shared))]
            for _ in range(system["nodes"])
        ]

    plans = [[next_step() for _ in range(system["steps_per_plan"])] for _ in range(world["plans"])]
    return world, plans


def any_worlds_with_plans():
    """Draw the cases on which the world is held to the naive referee: most of them busy."""
    return worlds_with_plans((busy_worlds, busy_worlds, worlds))
