"""Which objectives are times, so that their limits and values may be clock times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mctsp.inputs.clock import Clock
from mctsp.inputs.objectives import Definitions, OfTime, Worst
from mctsp.inputs.units import SECONDS_IN, unit_in_name
from mctsp.inputs.windows import Windows, clock_of


class TimeScale(NamedTuple):
    """The clock of one objective, whose values are points in time or else lengths of time."""

    clock: Clock
    is_moment: bool = False

    def number(self, given: Any, name: str, is_deadline: bool) -> float:
        if self.is_moment:
            return self.clock.moment(given, name, is_deadline)
        return self.clock.duration(given, name)

    def text(self, number: float) -> str:
        if self.is_moment:
            return self.clock.moment_text(number)
        return self.clock.duration_text(number)


# One for each objective, or None where it is no time.
TimeScales = Sequence[TimeScale | None]


def value_units(
    names: Sequence[str],
    stated_units: Sequence[str | None],
    definitions: Definitions,
    windows: Windows | None,
) -> tuple[str | None, ...]:
    """Per objective, the unit of its values: the stated one, or that of the windows."""
    clock = clock_of(windows)
    travel = None if windows is None else windows.travel
    units = dict(zip(names, stated_units, strict=True))
    definition_of = dict(zip(names, definitions, strict=False))
    for name in names:
        is_of_time = isinstance(definition_of.get(name), OfTime)
        is_travel = isinstance(travel, str) and name == travel and unit_in_name(name) is None
        if units[name] is None and (is_of_time or is_travel) and clock.is_shown:
            units[name] = clock.unit
    # A worst edge has the unit of the objective that it names.
    for name, definition in definition_of.items():
        if not isinstance(definition, Worst) or units[name] or unit_in_name(name):
            continue
        named = str(definition.weights)
        if named in units:
            units[name] = units[named] or unit_in_name(named)
    return tuple(units.values())


def time_scales(
    names: Sequence[str],
    kinds: Sequence[str] | None,
    units: Sequence[str | None] | None,
    clock: Clock,
) -> TimeScales:
    scales: list[TimeScale | None] = []
    for objective, name in enumerate(names):
        kind = kinds[objective] if kinds else "sum"
        stated_unit = units[objective] if units else None
        seconds = SECONDS_IN.get(stated_unit or unit_in_name(name) or "")
        if kind in ("finish", "duration"):
            scales.append(TimeScale(clock, is_moment=kind == "finish"))
        elif kind == "lateness":
            # Its weights may make it a cost, so people read it as a number.
            scales.append(TimeScale(replace(clock, is_shown=False)))
        elif kind != "prizes" and seconds is not None:
            scales.append(TimeScale(Clock(seconds)))
        else:
            scales.append(None)
    return scales
