"""The numbers in the edge attributes of a street graph, as OSMnx and GraphML leave them."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.phrases import listing
from mctsp.core.warning import warn

Edge = tuple[Hashable, Hashable, dict[str, Any]]  # NetworkX gives a tail, a head and attributes.

_MOST_LISTED_ATTRIBUTES = 12


def edge_text(edge: Edge) -> str:
    tail, head, _ = edge
    return f"the edge from {tail!r:.40} to {head!r:.40}"


def check_not_merged(edges: Sequence[Edge], attributes: Sequence[str]) -> None:
    """Raises if an edge of a simplified OSMnx graph has a list in place of a number.

    Such a list has each value of the merged edges only once, so their sum is lost.
    """
    for name in dict.fromkeys(attributes):
        for edge in edges:
            _, _, data = edge
            value = data.get(name)
            is_list_as_text = isinstance(value, str) and value.startswith("[")
            if isinstance(value, list | tuple | set) or is_list_as_text:
                raise ValueError(
                    f"{edge_text(edge)} has the {name!r} {value!r:.40}: OSMnx has kept only the "
                    "distinct values of the edges that it merged; simplify the graph with "
                    f"edge_attr_aggs={{'length': sum, 'travel_time': sum, {name!r}: sum}}"
                )


def attribute_column(edges: Sequence[Edge], name: str) -> tuple[Floats, bool]:
    """One attribute of all edges, and whether its values are all integers."""
    values = [data.get(name) for _, _, data in edges]
    are_plain_numbers = set(map(type, values)) <= {int, float}
    if not are_plain_numbers:
        if any(isinstance(value, list | tuple) for value in values):
            warn(
                f"some edges have a list of {name!r}, which is added up as that of their parts; "
                "set one number on each edge if that is not what it means"
            )
        values = [_number(value, edge, name) for value, edge in zip(values, edges, strict=True)]
    column = np.array(values, np.float64)
    is_invalid = np.isnan(column) | (column == -np.inf)
    if is_invalid.any():
        row = int(is_invalid.argmax())
        raise ValueError(f"{edge_text(edges[row])} has the {name!r} {column[row]}")
    are_integers = float not in set(map(type, values))
    return column, are_integers


def _number(value: Any, edge: Edge, name: str) -> float:
    if isinstance(value, list | tuple) and value:
        return sum(_number(part, edge, name) for part in value)
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if value is None:
        _, _, data = edge
        known = listing([repr(key) for key in data], _MOST_LISTED_ATTRIBUTES) or "none"
        raise ValueError(f"{edge_text(edge)} has no {name!r}; its attributes are {known}")
    try:
        return float(value)  # GraphML may have left the number as text.
    except (TypeError, ValueError):
        fault = f"has the {name!r} {value!r:.40}, not a number"
        raise ValueError(f"{edge_text(edge)} {fault}") from None
