"""Schedulers that misbehave, or that are damaged on purpose."""

import ctypes
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import twin
from twin.schedulers.sweep import Sweep


class Honest:
    def plan(self, request):
        builder = twin.PlanBuilder(request.system, request.working)
        configuration = twin.configuration_for(request.system, request.tracks[0].emitters[0].band)
        for step in range(request.system.steps_per_plan):
            builder.fix(step, configuration)
        return builder.build()


class Rogue(Honest):
    """Plans honestly, except for plan number `at`."""

    def __init__(self, vice: str, at: int = 1, pids: str = ""):
        self.vice, self.at, self.pids = vice, at, pids

    def plan(self, request):
        plan = super().plan(request)
        return getattr(self, self.vice)(plan) if request.plan == self.at else plan

    def hang_natively(self, plan):
        """With a child and a daemon, and in C code that keeps the interpreter's lock."""
        if self.pids:
            sleeper = [sys.executable, "-c", "import time; time.sleep(600)"]
            others = [subprocess.Popen(sleeper, start_new_session=new).pid for new in (False, True)]
            Path(self.pids + ".tmp").write_text(
                " ".join(map(str, [os.getpid(), os.getppid(), *others]))
            )
            os.rename(self.pids + ".tmp", self.pids)
        ctypes.PyDLL(None).sleep(600)

    def dawdle(self, plan):
        time.sleep(0.3)
        return plan

    def hurry(self, plan):
        return twin.StandIn(plan)

    def raise_error(self, plan):
        return 1 / 0

    def segfault(self, plan):
        ctypes.string_at(0)

    def exit(self, plan):
        sys.exit(0)

    def chatter(self, plan):
        print('{"steps": "from print"}')
        os.write(1, b"from the descriptor\n")
        return plan

    def extra_receiver(self, plan):
        return [[[*node, node[0]] for node in step] for step in plan]

    def hear_everything(self, plan):
        return [[[[[1, 10**11]] for _ in node] for node in step] for step in plan]

    def claim_success(self, plan):
        idle = [[[None for _ in node] for node in step] for step in plan]
        return {"steps": idle, "theta": 0, "observed": {"t": 10}}

    def nothing(self, plan):
        return None


class FailsToStart(Honest):
    def __init__(self):
        raise RuntimeError("no licence for the solver")


class Damaged:
    """ResourceTune with one thing wrong."""

    def __init__(self, damage: str):
        from twin.schedulers.resourcetune import ResourceTune

        self.inner, self.damage = ResourceTune(), damage

    def plan(self, request):
        if self.damage == "ignores_a_track":
            request = replace(request, tracks=request.tracks[:-1])
        plan = self.inner.plan(request)
        if self.damage == "drops_a_node":
            return [[*step[:-1], [None] * len(step[-1])] for step in plan]
        if self.damage == "idles_in_odd_plans" and request.plan % 2:
            return twin.PlanBuilder(request.system).build()
        return plan


class Brittle(Sweep):
    """Keeps something for each track, in a way that holds only while the tracks stay."""

    def __init__(self, flaw: str):
        super().__init__()
        self.flaw, self.kept = flaw, []

    def plan(self, request):
        names = [track.id for track in request.tracks]
        if not self.kept or (self.flaw == "never_shrinks" and len(names) > len(self.kept)):
            self.kept = names
        if self.flaw == "keeps_old_ids":
            [request.history.tracks[name] for name in self.kept]
        elif names:
            list(zip(self.kept, names, strict=True))
        return super().plan(request)
