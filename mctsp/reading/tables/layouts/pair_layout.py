"""Finds the columns of a table of precedences that hold the earlier and the later vertex."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mctsp.inputs.titles import words
from mctsp.reading.account import PAIR_ROLES, PAIRS, Column, Doubt, Role, left_out
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.tables.layout import Layout
from mctsp.reading.tables.layouts.commented_header import adopt_commented_header
from mctsp.reading.tables.layouts.rule_rows import ROWS_SEARCHED_FOR_HEADER, RuleRows
from mctsp.reading.tables.layouts.stop_titles import role_of
from mctsp.reading.tables.layouts.vertex_column import find_vertex_column
from mctsp.reading.text.rows import Row, width_of

_EARLIER_WORDS = {"before", "earlier", "first", "predecessor", "pickup", "from", "a"}
_LATER_WORDS = {"after", "later", "second", "then", "successor", "delivery", "dropoff", "to", "b"}


class _Pair(NamedTuple):
    earlier: int
    later: int


def pair_layout(table: RuleRows, has_places: bool) -> Layout:
    """`has_places` says that the table has also been read as points."""
    adopt_commented_header(table, _count_named)
    top = _top_rows(table)
    for header in top:
        if _lists_relatives(header) and (has_places or not _holds_only_pairs(table, header)):
            return _layout_by_stop(table, header, has_places)
    for header in top:
        pair = _titled_pair(header)
        if pair is not None:
            return _layout_by_titles(table, header, pair)
    return _layout_by_position(table)


def has_pair_header(rows: Sequence[Row]) -> bool:
    top = rows[:ROWS_SEARCHED_FOR_HEADER]
    return any(_titled_pair(row) is not None or _lists_relatives(row) for row in top)


def _holds_only_pairs(table: RuleRows, header: Row) -> bool:
    """Whether two columns are titled as a pair, and no other has the label of each row's stop."""
    pair = _titled_pair(header)
    if pair is None:
        return False
    others = [column for column in range(len(header.cells)) if column not in pair]
    return not any(map(table.vertices.is_name, table.rows[-1].cells_at(others)))


def _top_rows(table: RuleRows) -> list[Row]:
    """The rows that may be the header. A title above it may hold one number, but no pair."""
    top = []
    for row in table.rows[:ROWS_SEARCHED_FOR_HEADER]:
        vertex_count = sum(map(table.vertices.knows, row.cells))
        if vertex_count > 1:
            break
        if vertex_count == 0:
            top.append(row)
    return top


def _layout_by_titles(table: RuleRows, header: Row, pair: _Pair) -> Layout:
    # A row that begins with a vertex may be a mistyped rule, even above the header.
    above = [row for row in table.rows if row.line < header.line]
    table.skip_with_warning([row for row in above if table.vertices.knows(row.cell(0))])
    rows = table.data_under(header)
    titles = header.cells
    if titles[0] and rows and all(_is_numbered(row, i, len(titles)) for i, row in enumerate(rows)):
        titles = ["", *titles]  # R writes no title above the row numbers.
        pair = _Pair(pair.earlier + 1, pair.later + 1)
    width = max(*pair, min(len(titles), width_of(rows)) - 1) + 1
    columns = [_unused(title) for title in titles[:width]]
    columns[pair.earlier] = Column(titles[pair.earlier], Role.BEFORE)
    columns[pair.later] = Column(titles[pair.later], Role.AFTER)
    return table.layout(PAIRS, "the header names the earlier and the later", header, columns)


def _is_numbered(row: Row, index: int, title_count: int) -> bool:
    return len(row.cells) == title_count + 1 and row.cell(0) == str(index + 1)


def _unused(title: str) -> Column:
    return left_out(title, "not before or after", Doubt.ALWAYS if title else Doubt.NEVER)


def _layout_by_stop(table: RuleRows, header: Row, has_places: bool) -> Layout:
    """The layout of a row for each stop, with the stops that come before or after that one."""
    rows = table.data_under(header)
    titles = header.cells
    columns = [left_out(title, "not before or after") for title in titles]
    others = []
    for column, title in enumerate(titles):
        role = role_of(title)
        if role is not None and role in PAIR_ROLES:
            columns[column] = Column(title, role)
        else:
            others.append(column)
    if rows and not has_places:
        found = find_vertex_column(rows, titles, others, table.vertices)
        if found.column is None or found.is_in_order:
            raise ContentError("no column holds the vertices; title it vertex", header.line)
        columns[found.column] = Column(titles[found.column], Role.VERTEX)
    return table.layout(PAIRS, "the header names predecessors or successors", header, columns)


def _layout_by_position(table: RuleRows) -> Layout:
    """The layout without known titles. Its header is the first row that is more than prose."""
    above = table.rows_above_data()
    header = None
    if above:
        header = next((row for row in above if not table.is_text(row)), above[-1])
        table.skip_with_warning([row for row in above if row.line < header.line])
        table.warn(
            f"{quote(header.cells)} is taken as a header, and the first vertex of each row as the "
            "earlier; title the columns before and after"
        )
    for row in table.data_under(header):
        if len(row.cells) != 2:
            fault = f"a precedence has 2 vertices, not {len(row.cells)}"
            raise ContentError(f"{fault}; or else title its columns before and after", row.line)
    columns = [Column("", Role.BEFORE), Column("", Role.AFTER)]
    return table.layout(PAIRS, "each row has two vertices", header, columns)


def _count_named(table: RuleRows, header: Row, _: list[Row]) -> int:
    """2 if the row titles the earlier and the later vertex, and else 0."""
    # With vertices named a and b, "# b,a" is a rule that has been commented out.
    if table.has_vertex(header) or _titled_pair(header) is None:
        return 0
    return 2


def _lists_relatives(header: Row) -> bool:
    has_relatives = any(role_of(title) in PAIR_ROLES for title in header.cells)
    return has_relatives and len(header.cells) > 1


def _titled_pair(header: Row) -> _Pair | None:
    """The columns that the header titles as earlier and later, if it does."""
    titles = [set(words(title)) for title in header.cells]
    earlier = [i for i, title in enumerate(titles) if title & _EARLIER_WORDS]
    later = [i for i, title in enumerate(titles) if title & _LATER_WORDS]
    if 0 in later and 1 in earlier:
        return _Pair(1, 0)
    if 0 in earlier and 1 in later:
        return _Pair(0, 1)
    if len(earlier) == len(later) == 1 and earlier != later:
        return _Pair(earlier[0], later[0])
    return None
