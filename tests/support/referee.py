"""The rules, written as naively as possible, and sharing no code with the product.

It takes the plain data of `strategies.worlds`, and tries every MHz in every step.
"""

from fractions import Fraction

MHZ = 10**6
NEVER = 10**6


def exact(number):
    return Fraction(str(number))


def life(*things):
    return (
        max(exact(thing.get("appear", 0)) for thing in things),
        min(exact(thing.get("vanish", NEVER)) for thing in things),
    )


def overlap(*spans):
    return max(span[0] for span in spans) < min(span[1] for span in spans)


class Referee:
    def __init__(self, world, plans):
        self.world = world
        self.length = exact(world["system"]["plan_duration"]) / world["system"]["steps_per_plan"]
        self.steps = [
            [
                [None if self.is_down(s, n, r) else cell for r, cell in enumerate(node)]
                for n, node in enumerate(step)
            ]
            for s, step in enumerate(step for plan in plans for step in plan)
        ]

    def span(self, step):
        return step * self.length, (step + 1) * self.length

    def is_down(self, step, node, receiver):
        return any(
            fault["node"] == node + 1
            and fault["receiver"] in (None, receiver + 1)
            and overlap(self.span(step), (exact(fault["from"]), exact(fault["until"])))
            for fault in self.world["faults"]
        )

    def is_on_air(self, step, track, emitter):
        pattern = emitter.get("on_air", [[0, NEVER]])
        if isinstance(pattern, dict):
            period, duration, phase = (exact(pattern[k]) for k in ("period", "duration", "phase"))
            start, end = self.span(step)
            turns = range((start - phase) // period - 1, (end - phase) // period + 1)
            bursts = [(phase + k * period, phase + k * period + duration) for k in turns]
        else:
            bursts = [(exact(start), exact(end)) for start, end in pattern]
        return any(overlap(self.span(step), life(track, emitter), burst) for burst in bursts)

    def holding(self, step, low, high):
        """Each working receiver's configuration and band that hold [low, high] MHz."""
        return [
            (cell, band)
            for node in self.steps[step]
            for cell in node
            for band in cell or ()
            if band[0] <= low * MHZ and high * MHZ <= band[1]
        ]

    def is_heard(self, step, track, emitter):
        return self.is_on_air(step, track, emitter) and bool(self.holding(step, *emitter["band"]))

    def is_fixed(self, step, track):
        return any(
            band[1] - band[0] <= emitter.get("max_bandwidth", NEVER) * MHZ
            and all(cell in node for node in self.steps[step])
            for emitter in track["emitters"]
            if self.is_on_air(step, track, emitter)
            for cell, band in self.holding(step, *emitter["band"])
        )

    def active(self, task):
        return [s for s in range(len(self.steps)) if overlap(self.span(s), life(task))]

    def counts(self, task):
        """Observed steps: one number for a track, one for each MHz of a survey."""
        if "emitters" in task:
            return [sum(self.is_fixed(step, task) for step in self.active(task))]
        return [
            sum(bool(self.holding(step, f, f + 1)) for step in self.active(task))
            for f in range(*task["band"])
        ]

    def theta(self, task):
        owed, counts = exact(task["goal"]) * len(self.active(task)), self.counts(task)
        mean = Fraction(sum(max(0, owed - count) for count in counts), len(counts))
        return exact(task.get("weight", 1)) * mean / len(self.steps)

    def longest_gap(self, track):
        marks = "".join("x" if self.is_fixed(step, track) else "." for step in self.active(track))
        return max(map(len, marks.split("x"))) * self.length

    def time_to_discover(self, track):
        for step in range(len(self.steps)):
            if any(self.is_heard(step, track, emitter) for emitter in track["emitters"]):
                return (step + 1) * self.length - life(track)[0]
        return None

    def known(self, elapsed):
        """Track id → sorted emitter bands, as a request after so many steps must list them."""
        return {
            track["id"]: sorted(track["emitters"][i]["band"] for i in listed)
            for track in self.world["tracks"]
            if (listed := self.listed(track, elapsed)) is not None
        }

    def listed(self, track, elapsed):
        """The positions of the track's known emitters, or None if it is not known itself."""
        now, emitters = elapsed * self.length, dict(enumerate(track["emitters"]))
        if self.world["discovery"] == "told":
            present = {i for i, e in emitters.items() if life(e)[0] <= now < life(e)[1]}
            return present if life(track)[0] <= now < life(track)[1] else None
        heard, silence = set(), 0
        for step in range(elapsed):
            fresh = {i for i, emitter in emitters.items() if self.is_heard(step, track, emitter)}
            heard, silence = heard | fresh, 0 if fresh else silence + self.length
            if silence >= exact(self.world["drop_after"]):
                heard = set()
        return heard or None

    def is_reachable(self, emitter, legal):
        low, high = emitter["band"]
        return any(
            band[0] <= low * MHZ and high * MHZ <= band[1]
            for cell in legal
            for band in cell
            if band[1] - band[0] <= emitter.get("max_bandwidth", NEVER) * MHZ
        )

    def why_unfixed(self, step, track, legal, lost):
        """`legal` are all configurations, and `lost` the numbers of the plans that were."""
        system = self.world["system"]
        plan = step // system["steps_per_plan"]
        sending = [i for i, e in enumerate(track["emitters"]) if self.is_on_air(step, track, e)]
        listed = self.listed(track, max(0, plan - 1) * system["steps_per_plan"]) or ()
        if not sending:
            return "silent"
        if not any(self.is_reachable(track["emitters"][i], legal) for i in sending):
            return "unreachable"
        for node in range(system["nodes"]):
            if all(self.is_down(step, node, r) for r in range(system["receivers_per_node"])):
                return "outage"
        if plan in lost:
            return "plan_lost"
        return "not_chosen" if any(i in listed for i in sending) else "unknown"
