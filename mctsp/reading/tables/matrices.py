"""Square tables of weights, with or without labels."""

from __future__ import annotations

from collections import Counter

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.missing import MISSING_HINT
from mctsp.reading.mirroring import with_both_halves
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.tables.body import Body
from mctsp.reading.tables.layout import NOTE, TOTAL, Layout
from mctsp.reading.tables.layouts.totals import MOST_SUMS_CHECKED, are_sums
from mctsp.reading.text.cells import NumberParser, is_blank_or_zero, is_number, on_line
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.names import as_r_name, folded, is_count, is_total
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row
from mctsp.reading.text.weight_cells import GapError, WeightParser, concatenated


def read_matrix(body: Body) -> list[Objective]:
    [selection] = body.layout.objectives
    n = len(selection.columns)
    check_size_at(1, n, body.layout.start)
    rows = _MatrixRows(body)
    last_line = body.layout.start
    for row in body.rows(rows.reason_to_skip):
        rows.add(row)
        last_line = row.line
    if rows.count < n:
        raise ContentError(
            f"cut short or not square: {rows.count} rows from line {body.layout.start} on, but {n} "
            'columns; if this is an edge list, give kind="edges"',
            last_line,
        )
    if not body.reading.options.kind and _may_end_in_grand_total(rows.diagonal):
        body.reading.warn(
            f"the last row is taken for a vertex, though it alone has {quote(rows.diagonal[-1])} "
            "on the diagonal; delete it and its column if they are totals, and else give "
            'kind="matrix"'
        )
    matrix = rows.take_matrix()
    unit = rows.parser.unit
    body.finish(n, dict.fromkeys(selection.columns, unit))
    objective = Objective.of(selection.name, matrix, rows.labels(), unit=unit)
    return [with_both_halves(objective, body.reading)]


def _may_end_in_grand_total(diagonal: list[str]) -> bool:
    """Whether the diagonal is constant but for a last cell that holds a number other than 0."""
    *others, last = diagonal
    if len(others) < 3 or len(set(others)) > 1:
        return False
    return is_weight(last) and not is_blank_or_zero(last) and last not in others


class _MatrixRows:
    """Parses the rows of a matrix one by one, and puts them together."""

    def __init__(self, body: Body) -> None:
        layout = body.layout
        reading = body.reading
        self._layout = layout
        self._label_column = layout.label_column
        self._weight_columns = layout.objectives[0].columns
        self._n = len(self._weight_columns)
        self._header = _Header(layout)
        sample = layout.sample(self._weight_columns)
        numbers = NumberParser(layout.table.separator, sample, reading.warn)
        allows_gaps = reading.options.missing is not None
        self.parser = WeightParser(numbers, allows_gaps, reading.warn, sample)
        self.diagonal: list[str] = []  # its cells, as written
        self._weights: list[Array] = []
        # These two dicts serve as ordered sets, with one entry for each row.
        self._row_labels: dict[str, None] = {}
        self._column_order: dict[int, None] = {}
        self._has_met_totals = False

    @property
    def count(self) -> int:
        return len(self._weights)

    def reason_to_skip(self, row: Row) -> str | None:
        """Once the matrix is full, only notes and one row of totals may follow."""
        if self.count < self._n:
            return None
        if not any(map(is_number, self._weight_cells(row))):
            return NOTE
        if self._has_met_totals or not self._holds_totals(row):
            raise ContentError(f"more rows than the {self._n} columns of the matrix", row.line)
        self._has_met_totals = True
        return TOTAL

    def add(self, row: Row) -> None:
        own_column = self._claim_column(row)
        cells = self._weight_cells(row)
        self.diagonal.append(cells[own_column].strip())
        cells[own_column] = "0"
        try:
            self._weights.append(self.parser.parse(cells, on_line(row.line)))
        except GapError as gap:
            tail = self._header.quoted_title(own_column)
            head = self._header.quoted_title(gap.index)
            cell = cells[gap.index].strip()
            shown = quote(cell) if cell else "blank or cut off"
            fault = f"the weight from {tail} to {head} is {shown}"
            raise ContentError(f"{fault}; {MISSING_HINT}", row.line) from None

    def take_matrix(self) -> Array:
        """The matrix, with its columns in the order of its rows. The rows' memory is freed."""
        matrix = concatenated(self._weights).reshape(self._n, self._n)
        self._weights.clear()
        order = list(self._column_order)
        if order != list(range(self._n)):
            matrix = matrix.take(order, axis=1)
        return matrix

    def labels(self) -> Labels | None:
        """The labels of the rows, or the header's if the rows have only numbers or nothing."""
        if self._row_labels and self._header.first_row_number is None:
            return typed_labels(list(self._row_labels))
        if self._header.titles:
            return typed_labels(self._header.titles)
        return None

    def _weight_cells(self, row: Row) -> list[str]:
        first = self._weight_columns[0]
        return row.cells[first : first + self._n]

    def _claim_column(self, row: Row) -> int:
        """The column of the row's own vertex, which no other row may have."""
        column = self.count
        if self._label_column is not None:
            name = label(row.cell(self._label_column), row.line)
            if not name:
                raise ContentError("the row has no label", row.line)
            column = self._header.column_for(name, self.count, row.line)
            if name in self._row_labels or column in self._column_order:
                raise ContentError(f"the row label {quote(name)} is repeated", row.line)
            self._row_labels[name] = None
        self._column_order[column] = None
        return column

    def _holds_totals(self, row: Row) -> bool:
        """Whether a row under the matrix is titled as totals, or holds the sums of its columns."""
        title_column = 0 if self._label_column is None else self._label_column
        if is_total(row.cell(title_column)):
            return True
        cells = row.cells_at(self._weight_columns[:MOST_SUMS_CHECKED])
        is_labelled = self._label_column is not None or self._layout.header is not None
        if not is_labelled or self.count < 3 or not all(map(is_weight, cells)):
            return False
        terms = [np.ma.filled(weights[:MOST_SUMS_CHECKED], 0) for weights in self._weights]
        totals = self.parser.parse(cells, on_line(row.line))
        return are_sums(totals, np.array(terms, np.float64).T)


class _Header:
    """Finds the column of each row's vertex, by label if both rows and columns have labels."""

    def __init__(self, layout: Layout) -> None:
        self.titles = _column_labels(layout)
        self._by_title = {title: i for i, title in enumerate(self.titles)}
        self._by_folded_title = {folded(title): i for i, title in enumerate(self.titles)}
        # pandas and R number the columns that have no names: 0, 1, 2 or V1, V2, V3.
        self._are_default_titles = is_count([title.lstrip("VX") for title in self.titles])
        self._matches_by_position = False
        # This is set if the rows have numbers in place of labels, as pandas and R write by default.
        self.first_row_number: int | None = None

    def quoted_title(self, column: int) -> str:
        return quote(self.titles[column] if self.titles else column)

    def column_for(self, name: str, index: int, line: int) -> int:
        """The column for the row at `index`. The first row settles how all are matched."""
        if not self.titles:
            return index
        if index == 0 and name in ("0", "1") and not any(map(str.isdigit, self.titles)):
            self.first_row_number = int(name)
        if self.first_row_number is not None and name == str(index + self.first_row_number):
            return index
        column = self._column_titled(name)
        if index == 0:
            self._matches_by_position = column is None and self._are_default_titles
        if self._matches_by_position:
            if column is not None:
                raise ContentError(f"{quote(name)} labels a column, but earlier rows do not", line)
            return index
        if column is None or self.first_row_number is not None:
            raise ContentError(f"the row label {quote(name)} is not among the column labels", line)
        return column

    def _column_titled(self, name: str) -> int | None:
        column = self._by_title.get(name)
        if column is None:
            column = self._by_folded_title.get(folded(name))
        if column is None:
            column = self._by_title.get(as_r_name(name))
        return column


def _column_labels(layout: Layout) -> list[str]:
    header = layout.header
    if header is None:
        return []
    titles = [label(cell, header.line) for cell in header.cells_at(layout.objectives[0].columns)]
    [(commonest, count)] = Counter(titles).most_common(1)
    if "" in titles:
        raise ContentError("a column has no label", header.line)
    if count > 1:
        raise ContentError(f"the column label {quote(commonest)} is repeated", header.line)
    return titles
