"""The table of `--precedences`: each row has an earlier and a later vertex."""

from __future__ import annotations

from typing import NamedTuple

from mctsp.core.size_caps import MAX_ORDERED
from mctsp.inputs.titles import words
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.order.commented_header import adopt_commented_header
from mctsp.reading.order.rule_tables import RuleTable, check_width
from mctsp.reading.tables.opening import IsVertex, opened_table
from mctsp.reading.text.rows import Row, width_of

_MOST_ROWS = MAX_ORDERED**2 // 2
_EARLIER_WORDS = {"before", "earlier", "first", "predecessor", "pickup", "from", "a"}
_LATER_WORDS = {"after", "later", "second", "then", "successor", "delivery", "dropoff", "to", "b"}


class _Columns(NamedTuple):
    earlier: int = 0
    later: int = 1
    width: int = 2  # of the whole table


def read_pairs(path: str, encoding: str | None, is_vertex: IsVertex) -> list[tuple[str, str]]:
    """The earlier and the later vertex of each row, as they are written."""
    with opened_table(path, encoding, "precedences", is_vertex) as opened:
        table = RuleTable(opened, path, is_vertex, _MOST_ROWS)
        adopt_commented_header(table, _count_named)
        columns, start = _columns_and_start(table)
        pairs = []
        for row in table.data_from(start):
            if columns.width == 2 and len(row.cells) != 2:
                raise ContentError(f"a precedence has 2 vertices, not {len(row.cells)}", row.line)
            check_width(row, columns.width)
            earlier = table.vertex_at(row, columns.earlier)
            later = table.vertex_at(row, columns.later)
            pairs.append((earlier, later))
        return pairs


def _columns_and_start(table: RuleTable) -> tuple[_Columns, int]:
    """The columns of the two vertices, and the index of the row after the header."""
    above = table.rows_above_data()
    if not above:
        return _Columns(), 0
    data_width = width_of(table.rows[len(above) :])
    for index, header in enumerate(above):
        columns = _titled_columns(header, data_width)
        if columns is not None:
            others = [i for i in range(columns.width) if i not in (columns.earlier, columns.later)]
            table.warn_of_left_out_columns(header, others, "before or after")
            return columns, index + 1
    # No row has known titles. The header is then the first that is more than a line of prose.
    index = 0
    while index < len(above) - 1 and table.is_text(above[index]):
        index += 1
    table.warn_of_left_out_rows(above[:index])
    table.warn(
        f"{quote(above[index].cells)} is taken as a header, and the first vertex of each row as "
        "the earlier; title the columns before and after"
    )
    return _Columns(), index + 1


def _count_named(table: RuleTable, header: Row, data: list[Row]) -> int:
    """2 if the row titles the earlier and the later vertex, and else 0."""
    # With vertices named a and b, "# b,a" is a rule that has been commented out.
    if table.has_vertex(header) or _titled_columns(header, width_of(data)) is None:
        return 0
    return 2


def _titled_columns(header: Row, data_width: int) -> _Columns | None:
    """The columns that the header titles as earlier and later, if it does."""
    width = max(2, min(len(header.cells), data_width))
    titles = [set(words(title)) for title in header.cells_at(range(width))]
    earlier = [i for i, title in enumerate(titles) if title & _EARLIER_WORDS]
    later = [i for i, title in enumerate(titles) if title & _LATER_WORDS]
    if 0 in later and 1 in earlier:
        return _Columns(1, 0, width)
    if 0 in earlier and 1 in later:
        return _Columns(0, 1, width)
    if len(earlier) == len(later) == 1 and earlier != later:
        return _Columns(earlier[0], later[0], width)
    return None
