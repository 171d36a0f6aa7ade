"""Square tables of weights, with or without labels."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.missing import REMEDY
from mctsp.io.objective import ContentError, Objective, check_size_at, quote
from mctsp.io.tables.rows import Row
from mctsp.io.text.cells import is_number, on_line
from mctsp.io.text.lines import label, typed_labels
from mctsp.io.text.weight_cells import GapError, WeightParser, joined


@dataclass(frozen=True)
class MatrixLayout:
    start: int  # the line of the first row of weights
    columns: list[int]  # those with weights; consecutive
    width: int
    header: Row | None
    label_column: int | None
    margin: int | None = None  # the line of a row of sums


def folded(cell: str) -> str:
    """A form in which labels that differ only in case, spacing or accent encoding are equal."""
    return unicodedata.normalize("NFC", " ".join(cell.split())).casefold()


def is_total(cell: str) -> bool:
    return folded(cell).rstrip(":") in ("total", "totals", "grand total")


def whole_number(cell: str) -> int | None:
    return int(cell) if re.fullmatch("[0-9]{1,18}", cell.strip()) else None


def are_sums(totals: Array, rows: Array) -> bool:
    """Whether each total is the sum of its row, but for the rounding of the numbers as shown."""
    if not (np.isfinite(rows).all() and np.isfinite(totals).all() and totals.any()):
        return False
    step = next((10.0**-i for i in range(7) if np.allclose(rows, rows.round(i), 0, 1e-9)), 1e-7)
    # Whole numbers may be rounded too, but small ones would then add up to anything.
    slack = np.minimum(step * (rows.shape[1] + 1) / 2, 0.02 * np.abs(totals))
    return bool((np.abs(rows.sum(axis=1) - totals) <= slack).all())


def is_count(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return any(all(c.strip() == str(i) for i, c in enumerate(cells, start)) for start in (0, 1))


def are_serial(cells: Sequence[str]) -> bool:
    """Whether the cells ascend as whole numbers, for too long to be weights by chance."""
    ids = [number for number in map(whole_number, cells) if number is not None]
    return len(cells) > 2 and (is_count(cells) or (len(ids) > 7 and ids == sorted(set(ids))))


def _as_r_name(name: str) -> str:
    """What R's read.csv makes of a column label: "New York" is New.York, and 101 is X101."""
    prefix = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return prefix + re.sub(r"\W", ".", name)


class _Columns:
    """Finds the column that belongs to each row, by label where there are two sets."""

    def __init__(self, layout: MatrixLayout) -> None:
        self.titles: list[str] = []
        if header := layout.header:
            self.titles = [label(header.cell(i), header.line) for i in layout.columns]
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
            column = self._exact.get(_as_r_name(name))
        if index == 0:
            self._by_position = column is None and self._unnamed
        if column is None and self._by_position:
            return index
        if self._by_position:
            raise ContentError(f"{quote(name)} labels a column, but earlier rows do not", line)
        if column is None or self.numbered_from is not None:
            raise ContentError(f"the row label {quote(name)} is not among the column labels", line)
        return column


def _sums(row: Row, layout: MatrixLayout, values: Sequence[Array], parser: WeightParser) -> bool:
    """Whether a row under the matrix holds the sums of its columns."""
    try:
        totals = parser.parse([row.cell(i) for i in layout.columns[:12]], on_line(row.line))
    except ContentError:
        return False
    columns = np.array([np.ma.filled(each[:12], 0) for each in values], np.float64).T
    labelled = layout.label_column is not None or layout.header is not None
    return labelled and len(values) > 2 and are_sums(np.ma.filled(totals, 0), columns)


def read_matrix(rows: Iterator[Row], layout: MatrixLayout, parser: WeightParser) -> Objective:
    n, first, line = len(layout.columns), layout.columns[0], layout.start
    check_size_at(1, n, line)
    columns = _Columns(layout)
    names: dict[str, None] = {}
    order: dict[int, None] = {}
    values: list[Array] = []
    closed = False
    for row in rows:
        line, diagonal = row.line, len(values)
        if line == layout.margin:
            continue
        if diagonal == n:
            if not any(map(is_number, row.cells[first : first + n])):
                continue  # a note under the table
            if closed or not (
                is_total(row.cell(layout.label_column or 0)) or _sums(row, layout, values, parser)
            ):
                raise ContentError(f"more rows than the {n} columns of the matrix", line)
            closed = True
            continue
        if layout.label_column is not None:
            name = label(row.cell(layout.label_column), line)
            if not name:
                raise ContentError("the row has no label", line)
            diagonal = columns.find(name, diagonal, line)
            if name in names or diagonal in order:
                raise ContentError(f"the row label {quote(name)} is repeated", line)
            names[name] = None
        order[diagonal] = None
        if len(row.cells) > layout.width:
            raise ContentError(f"the row has {len(row.cells) - first} weights, not {n}", line)
        cells = row.cells[first : first + n]
        cells += [""] * (n - len(cells))
        cells[diagonal] = "0"
        try:
            values.append(parser.parse(cells, on_line(line)))
        except GapError as gap:
            u, v = (
                quote(columns.titles[i] if columns.titles else i) for i in (diagonal, gap.index)
            )
            what = quote(cell) if (cell := cells[gap.index].strip()) else "blank or cut off"
            raise ContentError(f"the weight from {u} to {v} is {what}; {REMEDY}", line) from None
    if len(values) < n:
        raise ContentError(
            f"cut short or not square: {len(values)} rows from line {layout.start} on, but {n} "
            "columns; if this is an edge list, start it with a header such as 'from,to,weight'",
            line,
        )
    matrix = joined(values).reshape(n, n)
    del values
    if list(order) != list(range(n)):
        matrix = matrix.take(list(order), axis=1)
    texts = list(names) if names and columns.numbered_from is None else columns.titles
    return Objective.of(None, matrix, typed_labels(texts) if texts else None, unit=parser.unit)
