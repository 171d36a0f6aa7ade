"""Reads a table: has its layout decided, and hands it to that kind's parser."""

from __future__ import annotations

from mctsp.io.account import EDGES, POINTS
from mctsp.io.maps.place_column import with_coordinates
from mctsp.io.objective import ContentError, Objective, check_size_at
from mctsp.io.options import Reading
from mctsp.io.tables.body import Body
from mctsp.io.tables.edges import read_edges
from mctsp.io.tables.layouts.decision import POINTS_HINT, layouts_of
from mctsp.io.tables.matrices import read_matrix
from mctsp.io.tables.points import read_points
from mctsp.io.tables.triangles import read_triangle
from mctsp.io.text.table import Table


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
