"""The flags of `twin import`, from the words that a user gives to hints and goals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from twin.errors import InputError, suggest
from twin.importers.assemble import Goals
from twin.importers.hints import Hints
from twin.importers.tables.headers import FLAGS, TIME_UNITS
from twin.model import units
from twin.scenario.fields import positive

_Value = str | float | None
_frequency, _number = positive(units.parse_frequency), positive(units.parse_number)
_TIME_UNITS = {name: TIME_UNITS[name] for name in ("ns", "us", "ms", "s", "min", "h")}


@dataclass(frozen=True, kw_only=True)
class Flags:
    """Each is the flag of the same name. A column is given by its header or its number."""

    goal: _Value = None
    survey_goal: _Value = None
    utilization: _Value = None
    kind: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    where: Mapping[str, str] | None = None
    decimal: str | None = None
    column: str | Sequence[str] | None = None
    low_column: str | None = None
    high_column: str | None = None
    bandwidth_column: str | None = None
    name_column: str | None = None
    track_column: str | None = None
    goal_column: str | None = None
    appear_column: str | None = None
    vanish_column: str | None = None
    level_column: str | None = None
    pulse_width_column: str | None = None
    unit: str | None = None
    bandwidth_unit: str | None = None
    time_unit: str | None = None
    pulse_width_unit: str | None = None
    date_order: str | None = None
    bandwidth: _Value = None
    threshold: _Value = None
    levels: str | None = None
    recording: str | None = None
    center: _Value = None
    sample_rate: _Value = None

    def goals(self) -> Goals:
        return Goals(
            self._parsed("goal", units.parse_share),
            self._parsed("survey_goal", units.parse_share),
            self._parsed("utilization", _number),
        )

    def hints(self, draws: bool) -> Hints:
        named = {role: getattr(self, flag[2:].replace("-", "_")) for role, flag in FLAGS.items()}
        return Hints(
            kind=self._choice("kind", _same("list", "trace", "pulses")),
            encoding=self.encoding,
            sheet=self.sheet,
            columns={
                role: [str(names)] if isinstance(names, str | int) else [*map(str, names)]
                for role, names in named.items()
                if names
            },
            where={name: str(value) for name, value in (self.where or {}).items()},
            decimal=self._choice("decimal", {"point": ".", "comma": ",", ".": ".", ",": ","}),
            unit=self._choice("unit", units.FREQUENCY_UNITS),
            bandwidth_unit=self._choice("bandwidth_unit", units.FREQUENCY_UNITS),
            time_unit=self._choice("time_unit", _TIME_UNITS | _same("hhmm", "serial"), TIME_UNITS),
            pulse_width_unit=self._choice("pulse_width_unit", _TIME_UNITS, TIME_UNITS),
            date_order=self._choice("date_order", _same("dmy", "mdy")),
            bandwidth=self._parsed("bandwidth", _frequency),
            threshold=self._parsed(
                "threshold", lambda v: _number(str(v).lower().removesuffix("db"))
            ),
            levels=self._choice("levels", _same("db", "linear")),
            recording=self.recording,
            center=self._parsed("center", _frequency),
            sample_rate=self._parsed("sample_rate", _number),
            draws=draws,
        )

    def _parsed(self, name: str, parse: Callable[[object], Any]) -> Any:
        try:
            return None if (value := getattr(self, name)) is None else parse(value)
        except ValueError as error:
            raise InputError(f"--{name.replace('_', '-')}: {error}") from None

    def _choice(
        self, name: str, choices: Mapping[str, Any], synonyms: Mapping[str, Any] | None = None
    ) -> Any:
        def parse(word: object) -> Any:
            known = {**(synonyms or {}), **choices}
            if (folded := str(word).casefold()) not in known:
                raise ValueError(f"'{word}' is unknown. {suggest(folded, choices)}")
            return known[folded]

        return self._parsed(name, parse)


def _same(*words: str) -> dict[str, Any]:
    return {word: word for word in words}
