"""What tests of comparisons share."""

WORLD = "plans: 3\nscheduler: {deadline: 60}\ngenerate: {tracks: 10, surveys: 3}\n"
# Notes each run that it starts. While the gate file exists, only the first two get past plan 0.
GATED = """
import os, time
from pathlib import Path
from twin.schedulers.sweep import Sweep
class Gated(Sweep):
    def plan(self, request):
        here = Path(__file__).parent
        if request.plan == 0:
            with open(here / "started", "a") as log:
                print(os.getpid(), file=log)
            turn = (here / "started").read_text().split().index(str(os.getpid()))
            while turn >= 2 and (here / "gate").exists():
                time.sleep(0.02)
        return super().plan(request)
"""


def thetas(document):
    return [(run["scheduler"], run["seed"], run["theta"]) for run in document["runs"]]
