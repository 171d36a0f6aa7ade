"""TSPLIB's precedences, and the sections that LKH and VRPLIB add for time windows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.pairs import as_positions
from mctsp.reading.account import Account
from mctsp.reading.objective import ContentError, Objective, Times, check_ordered_size_at, quote
from mctsp.reading.text.cells import NumberParser, on_line
from mctsp.reading.text.lines import Line
from mctsp.reading.tsplib.distances import TsplibGeometry
from mctsp.reading.tsplib.sections import END_OF_LIST

TYPES_WITH_WINDOWS = ("TSPTW", "VRPTW", "CVRPTW")
TYPES = ("SOP", *TYPES_WITH_WINDOWS)
_WINDOWS = "TIME_WINDOW_SECTION"
_SERVICE = "SERVICE_TIME_SECTION"
_DEPOT = "DEPOT_SECTION"
SECTIONS = (_WINDOWS, _SERVICE, _DEPOT)
_PRECEDENCE = -1  # This entry at [i, j] of an SOP matrix says that j comes before i.


def without_count(section: Iterator[Line], n: int) -> Iterator[Line]:
    """The section without the dimension, which TSPLIB repeats before an SOP matrix but LKH not."""
    line, text = next(section, (0, ""))
    words = text.split()
    if words and words[0] == str(n):
        text = " ".join(words[1:])
    if not text.strip():
        return section
    return chain([(line, text)], section)


def with_precedences(objective: Objective, line: int, account: Account) -> Objective:
    """The objective with the precedences that its SOP matrix holds.

    They include that the path leads from the first vertex to the last.
    """
    matrix = objective.build()
    if isinstance(matrix, Geometry):
        raise ContentError("TYPE SOP needs EXPLICIT weights, which hold its precedences", line)
    precedes = np.ma.filled(matrix == _PRECEDENCE, False).T
    precedes[0, 1:] = True
    precedes[:-1, -1] = True

    # No path takes an arc against a precedence, or skips from the first vertex to the last.
    forbidden = precedes.T.copy()
    forbidden[0, -1] = objective.n > 2
    # The arc back to the start stays, at no cost, so that a closed tour has the path's value.
    forbidden[-1, 0] = False
    matrix[forbidden] = 0
    matrix[-1, 0] = 0
    account.omit("the weights against a precedence", "those edges are forbidden")
    pairs = as_positions(np.argwhere(precedes))
    return replace(objective, build=lambda: matrix, forbidden=forbidden, precedences=pairs)


def has_times(sections: Mapping[str, Sequence[Line]]) -> bool:
    return _WINDOWS in sections or _SERVICE in sections


def times_of(
    header: Mapping[str, Line],
    sections: Mapping[str, Sequence[Line]],
    node_numbers: Array,
    last_line: int,
) -> Times:
    """An instance's windows and service times, in the order of `node_numbers`."""
    check_ordered_size_at(len(node_numbers), last_line)
    if _WINDOWS not in sections:
        fault = f"{_WINDOWS} is missing, and without it there is no depot either"
        raise ContentError(fault, last_line)
    check_depot(sections, node_numbers)
    service = np.zeros(len(node_numbers))
    if "SERVICE_TIME" in header:  # It holds for every node but the depot.
        line, value = header["SERVICE_TIME"]
        service[1:] = NumberParser().parse([value], on_line(line))
    if _SERVICE in sections:
        service = by_node(sections[_SERVICE], _SERVICE, node_numbers, 1, last_line)[:, 0]
    earliest, latest = by_node(sections[_WINDOWS], _WINDOWS, node_numbers, 2, last_line).T
    return Times(earliest, latest, service)


def check_depot(sections: Mapping[str, Sequence[Line]], node_numbers: Array) -> None:
    for line, text in sections.get(_DEPOT, ()):
        for word in text.split():
            if word not in (str(node_numbers[0]), END_OF_LIST):
                fault = f"the depot is {quote(word)}, but has to be the first node"
                raise ContentError(fault, line)


def with_times(objective: Objective, times: Times) -> Objective:
    """The objective with windows. If SCALE applies to its weights, it applies to them too."""
    travel = objective.build()
    if isinstance(travel, TsplibGeometry) and travel.scale != 1:
        times = Times(
            earliest=_scaled(times.earliest, travel.scale),
            latest=_scaled(times.latest, travel.scale),
            service=_scaled(times.service, travel.scale),
        )
    return replace(objective, times=times)


def _scaled(times: Array, scale: float) -> Array:
    """The products in decimal, since in binary 0.29 * 100 would close a window just before 29."""
    factor = Decimal(str(scale))
    return np.array([float(Decimal(str(time)) * factor) for time in times.tolist()])


def by_node(
    section: Sequence[Line], name: str, node_numbers: Array, width: int, last_line: int
) -> Array:
    """A row for each node, from a section whose lines hold a node and `width` numbers."""
    row_of_node: dict[str, Array] = {}
    for line, text in section:
        node, *cells = text.split()
        if node == END_OF_LIST and not cells:
            continue
        if len(cells) != width:
            raise ContentError(f"{name} needs a node and {width} on each line", line)
        if node in row_of_node:
            raise ContentError(f"{name} lists node {quote(node)} twice", line)
        row_of_node[node] = NumberParser().parse(cells, on_line(line))
    nodes = [str(number) for number in node_numbers.tolist()]
    known_nodes = set(nodes)
    for node in row_of_node:
        if node not in known_nodes:
            raise ContentError(f"{name} has the unknown node {quote(node)}", last_line)
    for node in nodes:
        if node not in row_of_node:
            raise ContentError(f"{name} lacks node {quote(node)}", last_line)
    return np.array([row_of_node[node] for node in nodes], np.float64)
