"""From what a scheduler answered to a legal plan."""

import json
from contextlib import suppress
from typing import Any

from twin.hosting import wire
from twin.model.plan import IllegalPlan, Plan, StandIn, legal_plan
from twin.model.system import System


def plan_in(reply: dict[str, Any], system: System) -> Plan:
    """`reply` is a line of the protocol. Raises IllegalPlan."""
    plan = legal_plan(reply.get("steps"), system)
    return StandIn(plan) if reply.get("stand_in") is True else plan


def plan_from(returned: Any, system: System) -> Plan:
    """Accepts just what would be accepted from another process, NumPy's arrays included."""
    with suppress(IllegalPlan):  # The quick way, for plain lists and tuples.
        return plan_in({"steps": returned, "stand_in": isinstance(returned, StandIn)}, system)
    try:
        reply = json.loads(wire.encode_reply(returned))
    except (TypeError, ValueError) as error:
        raise IllegalPlan(f"{error}.") from None
    return plan_in(reply, system)
