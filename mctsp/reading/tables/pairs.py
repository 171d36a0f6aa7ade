"""Reads a table of precedences."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.row_vertices import vertex_in, vertices_of
from mctsp.reading.text.cells import is_absent
from mctsp.reading.text.rows import Row
from mctsp.reading.vertex_names import VertexNames

_BETWEEN_VERTICES = re.compile(r"[,;|]")


def read_pairs(body: Body, vertices: VertexNames, in_order: Sequence[int]) -> list[tuple[int, int]]:
    """The positions of each earlier and later vertex. `in_order` is as for `vertices_of`."""
    layout = body.layout
    rows = list(body.rows(lambda _: None))
    before = layout.columns_with(Role.BEFORE)
    after = layout.columns_with(Role.AFTER)
    predecessors = layout.columns_with(Role.PREDECESSORS)
    successors = layout.columns_with(Role.SUCCESSORS)
    pairs = []
    if before:
        for row in rows:
            earlier = vertex_in(row.cell(before[0]), row.line, vertices)
            later = vertex_in(row.cell(after[0]), row.line, vertices)
            pairs.append(_pair(earlier, later, row))
    elif rows:
        for row, vertex in zip(rows, vertices_of(rows, layout, vertices, in_order), strict=True):
            pairs += [
                _pair(earlier, vertex, row) for earlier in _listed(row, predecessors, vertices)
            ]
            pairs += [_pair(vertex, later, row) for later in _listed(row, successors, vertices)]
    if not pairs:
        body.reading.warn("the table holds no precedence")
    body.finish(vertices.n, {})
    return pairs


def _pair(earlier: int, later: int, row: Row) -> tuple[int, int]:
    if earlier == later:
        raise ContentError("a vertex cannot come before itself", row.line)
    return earlier, later


def _listed(row: Row, columns: Sequence[int], vertices: VertexNames) -> list[int]:
    """The vertices in these cells, each of which may list none or several."""
    names = []
    for cell in row.cells_at(columns):
        if vertices.knows(cell):
            names.append(cell)
        else:
            parts = (part.strip(" []'\"") for part in _BETWEEN_VERTICES.split(cell))
            names += [part for part in parts if vertices.knows(part) or not is_absent(part)]
    return [vertex_in(name, row.line, vertices) for name in names]
