"""Checks the objectives that are no sums: their numbers, their senses and what they need."""

from collections.abc import Mapping, Sequence
from typing import Any

from mctsp.core import arguments
from mctsp.core.arrays import Floats, Labels
from mctsp.inputs.objectives import (
    Definition,
    Definitions,
    Duration,
    Lateness,
    OfTime,
    Prizes,
    Worst,
)
from mctsp.inputs.times import checked_due_dates, per_vertex
from mctsp.inputs.weights import Weights
from mctsp.inputs.windows import Windows


def checked_definitions(weights: Weights) -> Definitions:
    """A checked definition for each objective, or none at all if all are sums."""
    if weights.definitions is None or not any(weights.definitions):
        return ()
    assert weights.names is not None
    n = len(weights.sources[0])
    definitions = tuple(
        _checked_definition(definition, name, n, weights.labels, weights.windows)
        for definition, name in zip(weights.definitions, weights.names, strict=True)
    )
    _check_together(definitions, weights.names, weights.windows)
    return definitions


def _checked_definition(
    definition: Definition | None, name: str, n: int, labels: Labels | None, windows: Windows | None
) -> Definition | None:
    """The same objective, with an array for each of its numbers per vertex."""
    if isinstance(definition, Lateness):
        due, stated = checked_due_dates(definition, name, n, labels, windows)
        weight = _amounts(definition.weight, "weight", 1, n, labels, name)
        return Lateness(due, weight, _stated_due=stated)
    if isinstance(definition, Prizes):
        return Prizes(_amounts(definition.values, "values", 0, n, labels, name))
    return definition


def _amounts(
    given: Any, field: str, absent: float, n: int, labels: Labels | None, name: str
) -> Floats:
    amounts = per_vertex(given, f"objective {name!r}: {field}", absent, n, labels)
    if amounts.min() < 0:
        vertex = int(amounts.argmin())
        where = repr(labels[vertex] if labels else vertex)
        raise ValueError(f"objective {name!r}: {field} is negative at {where}")
    return amounts


def _check_together(
    definitions: Definitions, names: Sequence[str], windows: Windows | None
) -> None:
    """Refuses objectives that cannot stand beside each other, or that cannot give travel times."""
    kinds = {type(definition) for definition in definitions}
    if Duration in kinds and Lateness in kinds:
        raise ValueError(
            "Duration may not stand beside Lateness, since a later departure shortens the one and "
            "adds to the other; use Finish instead"
        )
    if windows is not None and isinstance(windows.travel, str):
        definition = definitions[names.index(windows.travel)]
        if not isinstance(definition, Worst | None):
            raise ValueError(f"windows: travel is {windows.travel!r}, which has no weights")


def require_windows(
    definitions: Definitions, names: Sequence[str], windows: Windows | None
) -> None:
    for definition, name in zip(definitions, names, strict=True):
        if isinstance(definition, OfTime) and windows is None:
            raise ValueError(
                f"objective {name!r} needs windows, if only for the travel times: "
                "windows=mctsp.Windows(None, None, travel=...)"
            )


def signs_of(sense: Any, definitions: Definitions, names: Sequence[str]) -> list[int]:
    """1 for each maximised objective and -1 for each minimised one. Some kinds have no choice."""
    fixed = {}
    for definition, name in zip(definitions, names, strict=True):
        if isinstance(definition, OfTime | Prizes):
            fixed[name] = "max" if isinstance(definition, Prizes) else "min"
    if isinstance(sense, str) and fixed:
        arguments.signs(sense, 1)  # This refuses a wrong word, even where no objective takes it.
        sense = dict.fromkeys(names, sense) | fixed
    elif isinstance(sense, Mapping):
        sense = fixed | dict(sense)
    signs = arguments.signs(sense, len(names), names)
    for name, word in fixed.items():
        if arguments.signs(word, 1) != [signs[names.index(name)]]:
            raise ValueError(f"the sense of objective {name!r} can only be {word!r}")
    return signs
