"""Reads a table: has its layout decided, and hands it to that kind's parser."""

from __future__ import annotations

from mctsp.reading.account import EDGES, POINTS
from mctsp.reading.maps.place_column import with_coordinates
from mctsp.reading.objective import ContentError, Objective, check_size_at
from mctsp.reading.state import Reading
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.edges import read_edges
from mctsp.reading.tables.layouts.decision import layouts_of
from mctsp.reading.tables.matrices import read_matrix
from mctsp.reading.tables.points import read_points
from mctsp.reading.tables.triangles import read_triangle
from mctsp.reading.text.table import Table

_POINTS_HINT = "if each row is a point or an item with features, give metric or columns"


def read_table(table: Table, reading: Reading) -> list[Objective]:
    objectives: list[Objective] = []
    layouts = layouts_of(with_coordinates(table, reading), reading)
    for layout in layouts:
        try:
            objectives += _parse(Body(layout, reading))
        except ContentError as error:
            if layout.is_evident:
                raise error from None
            raise error.with_hint(_POINTS_HINT) from None
        check_size_at(len(layouts), objectives[0].n, points=layout.kind == POINTS)
    return objectives


def _parse(body: Body) -> list[Objective]:
    if body.layout.triangle:
        return read_triangle(body)
    if body.layout.kind == POINTS:
        return read_points(body)
    if body.layout.kind == EDGES:
        return read_edges(body)
    return read_matrix(body)
