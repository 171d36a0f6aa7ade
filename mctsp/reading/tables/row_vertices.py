"""The vertex that each row of a table of stops is about."""

from __future__ import annotations

from collections.abc import Sequence

from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.layout import Layout
from mctsp.reading.text.rows import Row
from mctsp.reading.vertex_names import VertexNames


def vertices_of(
    rows: Sequence[Row], layout: Layout, vertices: VertexNames, in_order: Sequence[int]
) -> list[int]:
    """Each row's vertex, by its column of vertices. Without one, the rows are those `in_order`."""
    columns = layout.columns_with(Role.VERTEX)
    if columns:
        return [vertex_in(row.cell(columns[0]), row.line, vertices) for row in rows]
    if len(rows) != len(in_order):
        raise ContentError(f"the table has {len(rows):,} rows, for {len(in_order):,} places")
    return list(in_order)


def vertex_in(cell: str, line: int, vertices: VertexNames) -> int:
    position = vertices.position(cell)
    if position is None:
        raise ContentError(f"{quote(cell)} is not a vertex; {vertices.range_text()}", line)
    return position
