"""Turns the columns of a table of stops into the `Windows` of a problem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.warning import warn
from mctsp.inputs.units import unit_in_name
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
    service = [pace.service if time is None else time for time in service]
    travel = _travel_objective(weights, pace)
    return Windows(columns.get(Role.EARLIEST), latest, travel, service, pace.time_unit, pace.speed)


def columns_of(windows: Windows) -> dict[Role, list[Any]]:
    """The columns that a table would have for the windows of a problem."""
    return {
        Role.EARLIEST: np.asarray(windows.earliest).tolist(),
        Role.LATEST: np.asarray(windows.latest).tolist(),
        Role.SERVICE: [time or None for time in np.asarray(windows.service).tolist()],
    }


def _travel_objective(weights: Weights, pace: Pace) -> str:
    """The name of the objective that holds the travel times, or with a speed the distances."""
    names = weights.names or ()
    if pace.travel is not None:
        is_position = pace.travel not in names and pace.travel in map(str, range(len(names)))
        return names[int(pace.travel)] if is_position else pace.travel
    definitions = weights.definitions or [None] * len(names)
    if sum(definition is None for definition in definitions) == 1:
        return names[0]
    fitting = []
    for name, stated_unit in zip(names, weights.units or [None] * len(names), strict=True):
        unit = stated_unit or unit_in_name(name) or ""
        is_time = seconds_in(unit) is not None
        if (is_time and pace.speed is None) or (is_length(unit) and pace.speed is not None):
            fitting.append(name)
    if len(fitting) == 1:
        return fitting[0]
    raise ValueError(f"give travel (--travel), to say which of {list(names)} the times come from")
