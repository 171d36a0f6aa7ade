"""Reads a table: has its layout decided, and hands it to that kind's parser."""

from __future__ import annotations

from mctsp.reading.account import EDGES, POINTS
from mctsp.reading.maps.place_column import with_coordinates
from mctsp.reading.objective import ContentError, Objective, check_size_at
from mctsp.reading.options import Reading
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.edges import read_edges
from mctsp.reading.tables.layouts.decision import POINTS_HINT, layouts_of
from mctsp.reading.tables.matrices import read_matrix
from mctsp.reading.tables.points import read_points
from mctsp.reading.tables.triangles import read_triangle
from mctsp.reading.text.table import Table


def read_table(table: Table, reading: Reading) -> list[Objective]:
    objectives: list[Objective] = []
    layouts = layouts_of(with_coordinates(table, reading), reading)
    for layout in layouts:
        parse = {POINTS: read_points, EDGES: read_edges}.get(layout.kind, read_matrix)
        try:
            objectives += (read_triangle if layout.triangle else parse)(Body(layout, reading))
        except ContentError as error:
            raise error if layout.is_evident else error.with_hint(POINTS_HINT) from None
        check_size_at(len(layouts), objectives[0].n, points=layout.kind == POINTS)
    return objectives
