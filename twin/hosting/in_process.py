"""Runs a Python scheduler in this process, where a debugger or profiler can see it."""

import bdb
import time
from collections.abc import Mapping
from typing import Any, Self

from twin.errors import InputError, blame_scheduler
from twin.hosting import loading, registry
from twin.hosting.replies import plan_from
from twin.interrupt import Stopped
from twin.model.outcome import Failure, Outcome
from twin.model.plan import IllegalPlan
from twin.model.request import Request


class InProcess:
    """Answers like a `Host`, but has no deadline. `found` is a name, a class or an object."""

    def __init__(self, found: Any, options: Mapping[str, Any]) -> None:
        try:
            if isinstance(found, str):
                found = registry.import_scheduler(found)
            self.description = loading.description_of(found, "")
            self._scheduler = loading.construct(found, options)
        except InputError:
            raise
        except Exception as error:
            raise blame_scheduler(error, "while it started") from error.__cause__
        self.error: Exception | None = None
        """Why the last plan failed. It is for the caller to raise, once that has been recorded."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def ask(self, request: Request) -> Outcome:
        started = time.perf_counter()
        try:
            returned = self._scheduler.plan(request)
        except (KeyboardInterrupt, bdb.BdbQuit) as error:
            raise Stopped from error
        except Exception as error:
            failure = Failure(request.plan, "crash", loading.own_traceback(error))
            self.error = blame_scheduler(error, f"for plan {request.plan}")
            return Outcome(failure, time.perf_counter() - started)
        seconds = time.perf_counter() - started
        try:
            return Outcome(plan_from(returned, request.system), seconds)
        except IllegalPlan as error:
            self.error = InputError(f"plan {request.plan} is illegal: {error}")
            return Outcome(Failure(request.plan, "illegal_plan", str(error)), seconds)
