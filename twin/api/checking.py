"""The regression gate."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from twin.api.scenarios import Source, StrPath, each_source, with_arguments
from twin.errors import InputError
from twin.model.units import parse_number
from twin.report.junit import to_junit
from twin.scenario.schema import origin_of
from twin.study import check as gate
from twin.study.check import Check, Tolerance
from twin.study.files import refuse_to_replace, write_whole
from twin.study.trial import Contender, prepare


def check(
    scenarios: Source | Iterable[Source],
    *,
    scheduler: Contender | None = None,
    options: Mapping[str, Any] | None = None,
    baseline: StrPath | None = None,
    update: bool = False,
    tolerance: float | str = Tolerance.share,
    slack: float | str = Tolerance.slack,
    deadline: float | str | None = None,
    junit: StrPath | None = None,
    progress: bool = False,
) -> Check:
    """Holds runs to their scenarios' limits and to a baseline, as `twin check` does.

    The value is true if all passed. With nothing to check against, it raises InputError.
    """
    allowed = Tolerance(_number("--tolerance", tolerance), _number("--slack", slack))
    loaded = [with_arguments(source, deadline=deadline) for source in each_source(scenarios)]
    if not loaded:
        raise InputError("there is nothing to check. Give a scenario.")
    stored = None if baseline is None else Path(baseline)
    if junit is not None:
        inputs = [Path(origin_of(scenario).file) for scenario in loaded]
        refuse_to_replace(Path(junit), inputs + ([stored] if stored else []))
    trials = [prepare(scenario, scheduler, options).afresh() for scenario in loaded]
    verdicts = []
    for verdict in gate.check(trials, stored, allowed, update):
        verdicts.append(verdict)
        if progress:
            from twin.report.terminal.studies import show_verdict

            show_verdict(verdict)
    if junit is not None:
        write_whole(Path(junit), to_junit(verdicts))
    return Check(tuple(verdicts))


def _number(flag: str, value: float | str) -> float:
    try:
        return parse_number(value)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
