"""Finds labels that are numbers, in a matrix where no word marks them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from mctsp.reading.objective import ContentError
from mctsp.reading.tables.layouts.matrix_layout import Square, corner_remedy
from mctsp.reading.tables.layouts.sample import Sample, has_even_diagonal
from mctsp.reading.text.cells import ABSENT, NumberParser, on_line
from mctsp.reading.text.names import are_ids, is_count
from mctsp.reading.text.rows import Row

_PROBED = 12  # vertices whose weights are looked at


def numbered_square(sample: Sample, warn: Callable[[str], None]) -> Square | None:
    top, *rest = sample.body
    width = sample.width
    if width < 3 or len(rest) < 2 or any(len(row.cells) >= width - 1 for row in sample.above):
        return None
    above, beside = are_ids(top.cells), are_ids(sample.column(0))
    every, shifted = range(width), range(1, width)
    if not has_even_diagonal(sample.body, every):
        if above and has_even_diagonal(rest, every) and sample.height == width + 1:
            return Square(rest[0].line, every, width, top, None)
        stated = any(row.cells == [str(width - 1)] for row in sample.above)
        empty = top.cell(1).strip("0.,-").lower() in ABSENT
        even = empty and has_even_diagonal(sample.body, shifted)
        if beside and (stated or even) and sample.height == width - 1:
            return Square(top.line, shifted, width, None, 0)
    # The sample may have NaN for a blank corner.
    corner = next(row.cell(0) for row in sample.table.head if row.line == top.line)
    repeated = [row.cell(0) for row in rest] == [top.cell(i + 1) for i in range(len(rest))]
    ids, blank = top.cells[1:], corner.lower() in ABSENT
    cornered = are_ids(ids) if blank else corner == "0" and above
    if not (cornered and width > 3 and repeated):
        return None
    likely, possible = _look_like_labels(top, rest, sample)
    # Data frames leave the corner empty, whatever their labels are.
    likely |= not corner and _is_mostly_directed(rest)
    possible |= not corner
    possible |= blank and len(ids) > 3 and ids == sorted(ids, key=float)
    if likely or possible:
        warn(
            f"the first row and column are taken for {'labels' if likely else 'weights'}, but may "
            f"be either; {corner_remedy(top)}"
        )
    return Square(rest[0].line, shifted, width, top, 0) if likely else None


def _is_mostly_directed(rest: Sequence[Row]) -> bool:
    """Then a first column that repeats the first row hardly holds weights."""
    pairs = list(combinations(range(min(len(rest), _PROBED)), 2))
    differing = sum(rest[u].cell(v + 1) != rest[v].cell(u + 1) for u, v in pairs)
    return 2 * differing > len(pairs)


def _look_like_labels(top: Row, rest: Sequence[Row], sample: Sample) -> tuple[bool, bool]:
    """Whether the numbers around a matrix are likely, and whether possibly, no vertex's weights."""
    rows = rest[:_PROBED]
    pairs = [(u, v) for u in range(len(rows)) for v in range(len(rows)) if u != v]
    pairs = [(u, v) for u, v in pairs if rows[u].cell(v + 1).lower() not in ABSENT]
    if not pairs:
        return False, False
    cells = [rows[u].cell(v + 1) for u, v in pairs]
    try:
        weights = NumberParser(sample.table.separator).parse(cells, on_line(top.line))
    except ContentError:
        return False, False
    ids = np.array([float(top.cell(i + 1)) for i in range(len(rows))])
    tails, heads = ids[np.transpose(pairs)]
    # A vertex far from all others would be about as far from each.
    remote = tails.min() > 4 * weights.max() and np.mean(abs(tails - heads) > 2 * weights) > 0.5
    counting = len(rows) > 3 and is_count(top.cells) and np.mean(weights > tails + heads) > 0.75
    fractional = len(rows) > 3 and np.mean(weights % 1 != 0) > 0.75
    serial = len(rows) > 3 and ids[0] > max(weights.max(), 99) and (np.diff(ids) == 1).all()
    coded = ids.min() > 999 and np.mean(abs(tails - heads) > weights) > 0.75
    directed = any(rows[u].cell(v + 1) != rows[v].cell(u + 1) for u, v in pairs)
    return bool(remote or counting or fractional or serial), bool(
        coded or (directed and len(rows) > 3)
    )
