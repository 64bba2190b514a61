"""Attributes each active step in which a track was not fixed to one cause.

`CauseLedger._cause_of` is the definition: it tests the causes in order, and returns the first that
applies. To look at every track in every step would be slow, so a track's cause is taken to hold
until the ledger is told of a change to something on which it depends.

To add a cause:

1. Add its name to `CAUSES` in `result.py`, in its place in the order, and to the docstring of
   `TrackResult`. The keys of `unfixed_steps`, the columns of `tasks.csv` and the metrics of
   `twin compare` all follow from that tuple.
2. Test for it in `_cause_of`, at the same place in the order.
3. Give the ledger the facts that the test needs, and put a target in `_stale` whenever they change
   for it. `Scene` reports changes to the targets (see `set_on_air`). `Referee` reports what holds
   for a plan or a step (see `begin_plan` and `begin_step`). If the cause is also a new way to lose
   a fix, `reception.py` is where the fix must be lost: this module only explains.
4. Describe it in `MEANINGS` in `twin/report/text/cause_wording.py`, and give it a colour in
   `twin/report/html/assets/run/causes.js`.
5. Add it to `why_unfixed` in `tests/support/referee.py`, to `tests/world/test_causes.py`, and to
   the table of causes in `docs/results.md`.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from twin.model.system import System
from twin.world.observation import can_be_fixed
from twin.world.result import CAUSES, CAUSES_WITHOUT_TERRAIN
from twin.world.targets import EmitterChannel, Target

_NODES_FOR_POSITION = 3  # `tdoa.MIN_NODES`, which a world without sites must not load


@dataclass
class _Account:
    """Holds one target's present cause, and its counts from before that cause took hold.

    Attributes:
        since_step: The step from which `cause` has held.
        fixes_before: The number of steps before `since_step` in which the target was fixed.
        cause: What any step without a fix counts under, from `since_step` on.
        unfixed_before: The number of steps before `since_step` without a fix, by cause.
    """

    since_step: int
    fixes_before: int
    cause: str
    unfixed_before: dict[str, int]


class CauseLedger:
    """Counts each target's unfixed steps by cause, at a cost that grows only with the changes.

    Attributes:
        changes: The changes of cause in this plan, by track id. Each is a step within the plan, and
            the cause that holds from that step on.
        obstacles: What stands between each target that has an accuracy and a position, wherever
            that may have changed in this plan. Each entry is a step of the run, a target, and a
            value of `_obstacle_of`. `positions/outside/` reads them.
    """

    def __init__(self, system: System, has_terrain: bool = False) -> None:
        self.changes: dict[str, list[tuple[int, str]]] = {}
        self.obstacles: list[tuple[int, Target, str]] = []
        self._system = system
        self._has_terrain = has_terrain
        self._no_steps = dict.fromkeys(CAUSES if has_terrain else CAUSES_WITHOUT_TERRAIN, 0)
        self._accounts: dict[Target, _Account] = {}
        self._stale: set[Target] = set()  # Their causes must be worked out again.

        # The facts on which the causes depend.
        self._on_air: dict[Target, set[EmitterChannel]] = {}  # has no silent targets
        self._can_be_fixed: dict[EmitterChannel, bool] = {}
        self._listed_channels: set[EmitterChannel] = set()
        self._missed: set[Target] = set()
        self._down_nodes: frozenset[int] = frozenset()
        self._plan_is_lost = False

    def set_on_air(self, channel: EmitterChannel, is_on_air: bool) -> None:
        """Note that a channel has begun or ceased to transmit."""
        if channel not in self._can_be_fixed:
            self._can_be_fixed[channel] = can_be_fixed(self._system, channel.emitter)
        transmitting = self._on_air.setdefault(channel.target, set())
        if is_on_air:
            transmitting.add(channel)
        else:
            transmitting.remove(channel)
        if not transmitting:
            del self._on_air[channel.target]
        self._stale.add(channel.target)

    def note_reach_change(self, target: Target) -> None:
        """Note that one of the target's channels reaches other nodes than before."""
        self._stale.add(target)

    def begin_plan(self, listed_channels: Iterable[EmitterChannel], is_lost: bool) -> None:
        """Note which channels the plan's request listed, and whether the plan was lost."""
        listed = set(listed_channels)
        self._stale.update(channel.target for channel in self._listed_channels ^ listed)
        self._listed_channels = listed
        if is_lost != self._plan_is_lost:
            self._plan_is_lost = is_lost
            self._stale.update(self._on_air)
        self.changes = {}
        self.obstacles = []

    def begin_step(self, step: int, down_nodes: frozenset[int], missed: set[Target]) -> None:
        """Bring the causes up to date for a step. Call this before its fixes are credited.

        Args:
            step: The step's number in the run.
            down_nodes: The nodes that had no receiver which worked throughout the step.
            missed: The targets that were not fixed, although enough nodes were tuned to them.
        """
        if missed != self._missed:
            self._stale |= missed ^ self._missed
            self._missed = missed
        if down_nodes != self._down_nodes:
            self._down_nodes = down_nodes
            self._stale.update(self._on_air)
        while self._stale:
            target = self._stale.pop()
            cause = self._cause_of(target)
            if self._system.sites and target.spec.accuracy and target.spec.path:
                self.obstacles.append((step, target, self._obstacle_of(target)))
            if cause != self._account_of(target).cause:
                unfixed_before = self.unfixed_steps(target, step)
                self._accounts[target] = _Account(step, target.fixed_steps, cause, unfixed_before)
                step_in_plan = step % self._system.steps_per_plan
                self.changes.setdefault(target.spec.id, []).append((step_in_plan, cause))

    def unfixed_steps(self, target: Target, elapsed_steps: int) -> dict[str, int]:
        """Return the number of the target's active steps so far that had no fix, by cause."""
        account = self._account_of(target)
        steps_since = max(0, min(elapsed_steps, target.steps.stop) - account.since_step)
        fixes_since = target.fixed_steps - account.fixes_before
        unfixed = account.unfixed_before.copy()
        unfixed[account.cause] += steps_since - fixes_since
        return unfixed

    def _account_of(self, target: Target) -> _Account:
        return self._accounts.get(target) or _Account(
            target.steps.start, 0, "silent", self._no_steps
        )

    def _cause_of(self, target: Target) -> str:
        """Return the first of `CAUSES` that applies, should the target have no fix in this step."""
        transmitting = self._on_air.get(target)
        if not transmitting:
            return "silent"
        spare_nodes = self._system.nodes - self._system.least_nodes  # A fix can do without so many.
        fixable = [
            channel
            for channel in transmitting
            if self._can_be_fixed[channel] and len(channel.out_of_reach) <= spare_nodes
        ]
        if not fixable:
            is_masked = self._has_terrain and any(
                self._can_be_fixed[channel] and len(channel.out_of_range) <= spare_nodes
                for channel in transmitting
            )
            return "masked" if is_masked else "unreachable"
        down = self._down_nodes
        if down and all(len(channel.out_of_reach | down) > spare_nodes for channel in fixable):
            return "outage"
        if self._plan_is_lost:
            return "plan_lost"
        if not transmitting & self._listed_channels:
            return "unknown"
        if target in self._missed:
            return "not_detected"
        return "not_chosen"

    def _obstacle_of(self, target: Target) -> str:
        """Return what keeps the target from a position in this step, whatever the plan says.

        It is "silent", "masked", "outage" or "none", or else "not_detected" if nodes tried and
        failed. A position needs three nodes, even where a fix needs fewer.
        """
        transmitting = self._on_air.get(target)
        if not transmitting:
            return "silent"
        spare_nodes = self._system.nodes - max(self._system.least_nodes, _NODES_FOR_POSITION)
        if spare_nodes < 0:
            return "outage"  # The system itself has too few nodes.
        unreached = [channel.out_of_reach for channel in transmitting]
        if min(map(len, unreached)) > spare_nodes:
            return "masked"
        down = self._down_nodes
        if down and all(len(nodes | down) > spare_nodes for nodes in unreached):
            return "outage"
        return "not_detected" if target in self._missed else "none"
