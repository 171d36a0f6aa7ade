"""Square tables of weights, with or without labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.missing import REMEDY
from mctsp.reading.mirroring import with_both_halves
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.tables.body import NOTE, TOTAL, Body
from mctsp.reading.tables.layout import Layout
from mctsp.reading.tables.layouts.totals import are_sums
from mctsp.reading.text.cells import NumberParser, is_number, on_line
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import as_r_name, folded, is_count, is_total
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.weight_cells import GapError, WeightParser, joined


class _Columns:
    """Finds the column that belongs to each row, by label where there are two sets."""

    def __init__(self, layout: Layout) -> None:
        self.titles: list[str] = []
        if header := layout.header:
            self.titles = [label(header.cell(i), header.line) for i in layout.objectives[0].columns]
            [(commonest, times)] = Counter(self.titles).most_common(1)
            if "" in self.titles:
                raise ContentError("a column has no label", header.line)
            if times > 1:
                raise ContentError(f"the column label {quote(commonest)} is repeated", header.line)
        self._exact = {title: i for i, title in enumerate(self.titles)}
        self._loose = {folded(title): i for i, title in enumerate(self.titles)}
        self.numbered_from: int | None = None
        # pandas and R number the columns that have no names: 0, 1, 2 or V1, V2, V3.
        self._unnamed = is_count([title.lstrip("VX") for title in self.titles])
        self._by_position = False

    def find(self, name: str, index: int, line: int) -> int:
        if not self.titles:
            return index
        column = self._exact.get(name, self._loose.get(folded(name)))
        if index == 0 and name in ("0", "1") and not any(map(str.isdigit, self.titles)):
            self.numbered_from = int(name)  # row numbers, as pandas and R write by default
        if self.numbered_from is not None and name == str(index + self.numbered_from):
            return index
        if column is None:
            column = self._exact.get(as_r_name(name))
        if index == 0:
            self._by_position = column is None and self._unnamed
        if column is None and self._by_position:
            return index
        if self._by_position:
            raise ContentError(f"{quote(name)} labels a column, but earlier rows do not", line)
        if column is None or self.numbered_from is not None:
            raise ContentError(f"the row label {quote(name)} is not among the column labels", line)
        return column


def _are_totals(row: Row, layout: Layout, values: Sequence[Array], parser: WeightParser) -> bool:
    """Whether a row under the matrix holds the sums of its columns."""
    if is_total(row.cell(layout.label_column or 0)):
        return True
    cells = [row.cell(i) for i in layout.objectives[0].columns[:12]]
    labelled = layout.label_column is not None or layout.header is not None
    if not (labelled and len(values) > 2 and all(map(is_weight, cells))):
        return False
    columns = np.array([np.ma.filled(each[:12], 0) for each in values], np.float64).T
    return are_sums(parser.parse(cells, on_line(row.line)), columns)


def read_matrix(body: Body) -> list[Objective]:
    layout, reading = body.layout, body.reading
    [(name, weights, _)] = layout.objectives
    n, first, line, label_column = len(weights), weights[0], layout.start, layout.label_column
    check_size_at(1, n, line)
    columns, sample = _Columns(layout), layout.sample(weights)
    numbers = NumberParser(layout.table.separator, sample, reading.warn)
    parser = WeightParser(numbers, reading.options.missing is not None, reading.warn, sample)
    names: dict[str, None] = {}
    order: dict[int, None] = {}
    values: list[Array] = []
    totals: list[Row] = []
    diagonals: list[str] = []

    def why_not(row: Row) -> str | None:
        if len(values) < n:
            return None
        if not any(map(is_number, row.cells[first : first + n])):
            return NOTE
        if totals or not _are_totals(row, layout, values, parser):
            raise ContentError(f"more rows than the {n} columns of the matrix", row.line)
        totals.append(row)
        return TOTAL

    for row in body.rows(why_not):
        line, diagonal = row.line, len(values)
        if label_column is not None:
            if not (own := label(row.cell(label_column), line)):
                raise ContentError("the row has no label", line)
            diagonal = columns.find(own, diagonal, line)
            if own in names or diagonal in order:
                raise ContentError(f"the row label {quote(own)} is repeated", line)
            names[own] = None
        order[diagonal] = None
        cells = row.cells[first : first + n]
        diagonals.append(cells[diagonal].strip())
        cells[diagonal] = "0"
        try:
            values.append(parser.parse(cells, on_line(line)))
        except GapError as gap:
            ends = (columns.titles[i] if columns.titles else i for i in (diagonal, gap.index))
            u, v = map(quote, ends)
            what = quote(cell) if (cell := cells[gap.index].strip()) else "blank or cut off"
            raise ContentError(f"the weight from {u} to {v} is {what}; {REMEDY}", line) from None
    if len(values) < n:
        raise ContentError(
            f"cut short or not square: {len(values)} rows from line {layout.start} on, but {n} "
            'columns; if this is an edge list, give kind="edges"',
            line,
        )
    *others, last = diagonals
    is_grand_total = is_weight(last) and last.strip("0.,") and last not in others
    if n > 3 and len(set(others)) == 1 and is_grand_total and not reading.options.kind:
        reading.warn(
            f"the last row is taken for a vertex, though it alone has {quote(last)} on the "
            'diagonal; delete it and its column if they are totals, and else give kind="matrix"'
        )
    matrix = joined(values).reshape(n, n)
    values.clear()
    if list(order) != list(range(n)):
        matrix = matrix.take(list(order), axis=1)
    texts = list(names) if names and columns.numbered_from is None else columns.titles
    body.finish(n, dict.fromkeys(weights, parser.unit))
    objective = Objective.of(name, matrix, typed_labels(texts) if texts else None, unit=parser.unit)
    return [with_both_halves(objective, reading)]
