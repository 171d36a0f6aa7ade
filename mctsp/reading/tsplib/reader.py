"""TSPLIB files of type TSP, ATSP, HCP, SOP and TSPTW; each instance in a file is one objective."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.phrases import listing
from mctsp.core.size_caps import MAX_POINTS
from mctsp.inputs.frames.edge_lists import edge_matrix
from mctsp.inputs.pairs import as_positions
from mctsp.inputs.points import checked_geometry
from mctsp.reading.account import EDGES, MATRIX, POINTS
from mctsp.reading.objective import (
    ContentError,
    Objective,
    check_ordered_size_at,
    check_size_at,
    quote,
)
from mctsp.reading.options import Reading
from mctsp.reading.text.cells import NumberParser
from mctsp.reading.text.lines import Line, label
from mctsp.reading.text.weight_cells import WeightParser
from mctsp.reading.tsplib import order
from mctsp.reading.tsplib.cursor import KEYS, KEYWORD, Cursor
from mctsp.reading.tsplib.distances import AXES, MAX_COORDINATE, TsplibGeometry
from mctsp.reading.tsplib.sections import FORMATS, read_edges, read_nodes, read_weights

_WEIGHTS, _NODES = "EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION"
_EDGES, _FIXED = "EDGE_DATA_SECTION", "FIXED_EDGES_SECTION"
# The most lines of a section that is kept as text until the header is complete.
_KEPT_LINES = {
    _WEIGHTS: 4 * MAX_POINTS,
    _NODES: MAX_POINTS,
    _EDGES: 4 * MAX_POINTS,
    _FIXED: MAX_POINTS + 1,
    **dict.fromkeys(order.SECTIONS, MAX_POINTS),
}


@dataclass
class _Instance:
    header: dict[str, Line] = field(default_factory=dict)
    matrix: Array | None = None
    sections: dict[str, list[Line]] = field(default_factory=dict)
    has_display_data: bool = False

    def word(self, key: str, allowed: Sequence[str], line: int) -> str:
        if key not in self.header:
            raise ContentError(f"{key} is missing", line)
        line, value = self.header[key]
        word = (value.split() or [""])[0].upper()
        if word not in allowed:
            raise ContentError(f"{key} {quote(value)} is not one of {', '.join(allowed)}", line)
        return word

    def dimension(self, line: int, points: bool = False) -> int:
        if "DIMENSION" not in self.header:
            raise ContentError("DIMENSION is missing", line)
        line, value = self.header["DIMENSION"]
        match = re.fullmatch(r"\+?(\d{1,30})(\.0+)?(\s+[^\d\s].*)?", value)
        if not match:
            raise ContentError(f"DIMENSION {quote(value)} is not a whole number", line)
        check_size_at(1, int(match[1]), line, points)
        return int(match[1])

    def scale(self, largest: float) -> float:
        line, value = self.header.get("SCALE", (0, "1"))
        scale = float(value) if re.fullmatch(r"\d+\.?\d*([eE][-+]?\d+)?", value) else math.nan
        if not 0 < scale * max(largest, 1) <= MAX_COORDINATE:
            raise ContentError(f"SCALE {quote(value)} is not positive, or is too large", line)
        return scale

    def read_matrix(self, section: Iterator[Line], reading: Reading, line: int) -> None:
        form, n = self.word("EDGE_WEIGHT_FORMAT", FORMATS, line), self.dimension(line)
        if self.type in order.TYPES:
            check_ordered_size_at(n, self.header["DIMENSION"][0])
        if self.type == "SOP":
            section = order.without_count(section, n)
        parser = WeightParser(NumberParser(), reading.options.missing is not None, reading.warn)
        self.matrix = read_weights(section, form, n, parser, line)

    @property
    def type(self) -> str:
        return (self.header.get("TYPE", (0, ""))[1].split() or [""])[0].upper()

    @property
    def has_data(self) -> bool:
        return self.matrix is not None or bool(self.sections)


def read_tsplib(lines: Iterator[Line], reading: Reading) -> list[Objective]:
    cursor = Cursor(lines)
    found: list[tuple[_Instance, int]] = []
    while (instance := _instance(cursor, reading)) is not None:
        if _WEIGHTS in instance.sections:
            instance.read_matrix(iter(instance.sections.pop(_WEIGHTS)), reading, cursor.line)
        if instance.header or instance.has_data:
            found.append((instance, cursor.line))
            n = len(instance.matrix) if instance.matrix is not None else 1
            check_size_at(len(found), n, cursor.line)
    if not found:
        raise ContentError("the file holds no TSPLIB instance", cursor.line)
    return [_objective(instance, line, len(found) > 1, reading) for instance, line in found]


def _instance(cursor: Cursor, reading: Reading) -> _Instance | None:
    """Read up to EOF, or to where the next instance begins. None at the end of the file."""
    instance = _Instance()
    while text := cursor.next():
        cursor.ignore(text)
        match = KEYWORD.match(text)
        if not match:
            if instance.header and re.match(r"\s*[-+.]?\d[\d\s.,eE+-]*$", text):
                raise ContentError("numbers stand outside any section", cursor.line)
            continue
        key, value = match[1].upper(), text[match.end() :].strip()
        if key == "EOF":
            cursor.hold(value)
            return instance
        if key.endswith("_SECTION") or key == "FIXED_EDGES":
            cursor.hold(value)
            _section(_FIXED if key == "FIXED_EDGES" else key, instance, cursor, reading)
        elif key in instance.header and instance.has_data:
            cursor.hold(text)
            return instance
        elif key in KEYS:
            if instance.header.setdefault(key, (cursor.line, value))[1] != value:
                raise ContentError(f"{key} is given twice, with no data between", cursor.line)
            if key == "TYPE":
                instance.word(key, ("TSP", "ATSP", "STSP", "HCP", "SOP", "TSPTW"), cursor.line)
            elif key == "DIMENSION":
                instance.dimension(cursor.line, points=True)
    return instance if instance.header or instance.has_data else None


def _section(key: str, instance: _Instance, cursor: Cursor, reading: Reading) -> None:
    if key in instance.sections or (key == _WEIGHTS and instance.matrix is not None):
        raise ContentError(f"{key} is given twice", cursor.line)
    if key == _WEIGHTS and {"DIMENSION", "EDGE_WEIGHT_FORMAT"} <= {*instance.header}:
        instance.read_matrix(cursor.section(), reading, cursor.line)
    elif key in _KEPT_LINES:
        instance.sections[key] = list(islice(cursor.section(), _KEPT_LINES[key] + 1))
        if len(instance.sections[key]) > _KEPT_LINES[key]:
            raise ContentError(f"{key} passes the limit of {_KEPT_LINES[key]:,} lines", cursor.line)
    elif key == "DISPLAY_DATA_SECTION":
        instance.has_display_data = True
        for _, text in cursor.section():
            cursor.ignore(text)
    else:
        raise ContentError(f"{key} is not supported", cursor.line)


def _objective(instance: _Instance, end: int, named: bool, reading: Reading) -> Objective:
    line, name = instance.header.get("NAME", (end, ""))
    name = label(name, line) if named else ""
    kind, numbers = "EXPLICIT", None
    if _EDGES not in instance.sections and (
        instance.matrix is None or "EDGE_WEIGHT_TYPE" in instance.header
    ):
        kind = instance.word("EDGE_WEIGHT_TYPE", ("EXPLICIT", *AXES), end)
    form = EDGES if _EDGES in instance.sections else MATRIX if kind == "EXPLICIT" else POINTS
    account = reading.begin(form, f"it is TSPLIB, with {'edges' if form == EDGES else kind}")
    if instance.has_display_data:
        account.omit("DISPLAY_DATA_SECTION", "only for drawing")
    if instance.matrix is not None and _NODES in instance.sections:
        account.omit(_NODES, "the weights are explicit")
    if _EDGES in instance.sections:
        objective = _graph(instance, name, end)
    elif kind != "EXPLICIT":
        objective, numbers = _points(instance, kind, name, end, reading)
    elif instance.matrix is None:
        raise ContentError(f"cut short: {_WEIGHTS} is missing", end)
    else:
        objective = Objective.of(name, instance.matrix, is_distance=True)
        if instance.scale(1) != 1:
            reading.warn("SCALE is not applied to EXPLICIT weights; they are read as written")
    numbers = np.arange(1, objective.n + 1) if numbers is None else numbers
    if instance.type == "SOP":
        objective = order.with_precedences(objective, end, account)
    if instance.type == "TSPTW" or instance.sections.keys() & {*order.SECTIONS}:
        times = order.times_of(instance.header, instance.sections, numbers, end)
        objective = order.with_times(objective, times)
    if _FIXED not in instance.sections:
        return objective
    fixed = read_edges(instance.sections[_FIXED], numbers)
    if len(loops := fixed[fixed[:, 0] == fixed[:, 1], 0]):
        loop = loops[0]
        raise ContentError(f"{_FIXED} joins node {numbers[loop]} to itself", end)
    return replace(objective, required=as_positions(fixed))


def _graph(instance: _Instance, name: str, end: int) -> Objective:
    """Ones, with every edge that is not listed absent."""
    if instance.matrix is not None or "EDGE_WEIGHT_TYPE" in instance.header:
        raise ContentError(f"{_EDGES} is read only for TYPE HCP, which has no weights", end)
    n, form = instance.dimension(end), "EDGE_LIST"
    if "EDGE_DATA_FORMAT" in instance.header:
        form = instance.word("EDGE_DATA_FORMAT", ("EDGE_LIST", "ADJ_LIST"), end)
    section = instance.sections[_EDGES]
    edges = read_edges(section, np.arange(1, n + 1), adjacent=form == "ADJ_LIST")
    ones = np.ones(len(edges), np.int8)
    tails, heads = edges[edges[:, 0] != edges[:, 1]].T
    build = partial(edge_matrix, tails, heads, ones[: len(tails)], n, directed=False)
    return Objective(name, n, build, missing="forbid")


def _points(
    instance: _Instance, kind: str, name: str, end: int, reading: Reading
) -> tuple[Objective, Array]:
    """The points, and their sorted node numbers."""
    if instance.matrix is not None:
        raise ContentError(f"{_WEIGHTS} contradicts EDGE_WEIGHT_TYPE {kind}", end)
    if not (nodes := instance.sections.get(_NODES)):
        raise ContentError(f"cut short: {_NODES} is missing or empty", end)
    if "DIMENSION" in instance.header and len(nodes) != (n := instance.dimension(end, True)):
        fault = "cut short" if len(nodes) < n else "too many nodes"
        raise ContentError(f"{fault}: DIMENSION is {n} but {len(nodes)} are listed", end)
    numbers, coords = read_nodes(nodes, kind)
    if metric := reading.metric_for(name or reading.stem):
        if kind == "GEO":
            coords = TsplibGeometry(coords, kind).degrees
        try:
            exact = checked_geometry(
                coords, metric, lambda rows: listing(numbers[rows].tolist()), reading.period
            )
        except ValueError as error:
            raise ContentError(str(error)) from None
        return Objective.of(name, exact), numbers
    geometry = TsplibGeometry(coords, kind, instance.scale(float(np.abs(coords).max())))
    if geometry.loses_neighbours():
        reading.warn(
            f"the rounding of {kind} turns many distances to 0; give a metric, such as "
            'metric="euclidean", for unrounded ones'
        )
    return Objective.of(name, geometry), numbers
