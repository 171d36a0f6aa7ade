"""Turns the columns of a table of stops into the `Windows` of a problem."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, time
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.warning import warn
from mctsp.inputs.units import MINUTE, unit_in_name
from mctsp.inputs.weights import Weights
from mctsp.inputs.windows import Windows
from mctsp.reading.account import Role
from mctsp.reading.text.quantities import is_length, seconds_in


class Pace(NamedTuple):
    """The options that say how long travel and service take."""

    travel: str | None = None
    time_unit: str | None = None
    speed: str | None = None
    service: Any = None  # for the stops that have no service time of their own


def windows_of(columns: Mapping[Role, list[Any]], weights: Weights, pace: Pace) -> Windows:
    """The windows of these columns. Due dates are deadlines, unless another column has those."""
    latest = columns.get(Role.LATEST)
    service = columns.get(Role.SERVICE, [None] * len(weights.sources[0]))
    if Role.DUE in columns and latest is not None:
        warn("the due dates are left out, as another column has the latest times")
    elif Role.DUE in columns:
        latest = columns[Role.DUE]
        if any(service):
            warn(
                "a due time is read as the latest start of service, and not as its end; title the "
                "column latest if that is meant"
            )
    travel = _travel_objective(weights, pace)
    if _counts_seconds(travel, weights, pace):
        _warn_if_service_may_be_minutes(service, [*columns.get(Role.EARLIEST, ()), *(latest or ())])
    service = [pace.service if stay is None else stay for stay in service]
    return Windows(columns.get(Role.EARLIEST), latest, travel, service, pace.time_unit, pace.speed)


def columns_of(windows: Windows) -> dict[Role, list[Any]]:
    """The columns that a table would have for the windows of a problem."""
    return {
        Role.EARLIEST: np.asarray(windows.earliest).tolist(),
        Role.LATEST: np.asarray(windows.latest).tolist(),
        Role.SERVICE: [stay or None for stay in np.asarray(windows.service).tolist()],
    }


def _counts_seconds(travel: str, weights: Weights, pace: Pace) -> bool:
    if pace.time_unit is not None:
        return pace.time_unit == "s"
    stated_units = dict(zip(weights.names or (), weights.units or (), strict=False))
    return seconds_in(stated_units.get(travel) or unit_in_name(travel)) == 1


def _warn_if_service_may_be_minutes(service: list[Any], limits: list[Any]) -> None:
    """Routing services count seconds, whereas those who write clock times think in minutes."""
    longest = max((stay for stay in service if isinstance(stay, int | float)), default=0)
    if 0 < longest <= MINUTE and any(isinstance(limit, time | date) for limit in limits):
        warn(
            f"service times such as {longest} are read as seconds, as the travel times are; title "
            'the column "service (min)" or "service (s)" to settle it'
        )


def _travel_objective(weights: Weights, pace: Pace) -> str:
    """The name of the objective that holds the travel times, or with a speed the distances."""
    names = weights.names or ()
    if pace.travel is not None:
        is_position = pace.travel not in names and pace.travel in map(str, range(len(names)))
        return names[int(pace.travel)] if is_position else pace.travel
    definitions = weights.definitions or [None] * len(names)
    if sum(definition is None for definition in definitions) == 1:
        return names[definitions.index(None)]
    fitting = []
    for name, stated_unit in zip(names, weights.units or [None] * len(names), strict=True):
        unit = stated_unit or unit_in_name(name) or ""
        is_time = seconds_in(unit) is not None
        if (is_time and pace.speed is None) or (is_length(unit) and pace.speed is not None):
            fitting.append(name)
    if len(fitting) == 1:
        return fitting[0]
    raise ValueError(f"give travel (--travel), to say which of {list(names)} the times come from")
