"""Gives each column of a table that is a full matrix its role."""

from __future__ import annotations

from mctsp.inputs.titles import bookkeeping_columns, is_text_title
from mctsp.reading.account import MATRIX, Column, Doubt, Role, left_out
from mctsp.reading.tables.layout import TEXT, TOTAL, Layout, Selection
from mctsp.reading.tables.layouts.sample import Sample
from mctsp.reading.tables.layouts.squares import Square
from mctsp.reading.tables.layouts.totals import find_totals
from mctsp.reading.text.names import is_count

_OUTSIDE = "no part of the matrix"


def matrix_layout(sample: Sample, square: Square, reason: str) -> Layout:
    totals = find_totals(sample.table, square)
    skipped_lines = sample.skipped_lines()
    if totals.line is not None:
        skipped_lines[totals.line] = TOTAL
    if square.respelled_header:
        skipped_lines[square.respelled_header.line] = "the labels, spelled in another way"
    columns = _columns(sample, square, totals.column)
    objectives = [Selection(None, tuple(i for i in square.columns if i != totals.column))]
    return Layout(
        sample.table,
        MATRIX,
        reason,
        square.header,
        square.start,
        columns,
        objectives,
        skipped_lines,
    )


def _columns(sample: Sample, square: Square, totals_column: int | None) -> list[Column]:
    weights = square.columns
    header = square.header or square.respelled_header
    titles = header.cells_at(range(square.width)) if header else [""] * square.width
    bookkeeping = bookkeeping_columns(titles[: weights.start])
    columns = []
    for i, title in enumerate(titles):
        if i == totals_column:
            column = left_out(title, TOTAL)
        elif i in weights:
            column = Column(title, Role.WEIGHTS)
        elif i == square.label_column:
            column = Column(title, Role.LABELS)
        elif i >= weights.stop:
            column = left_out(
                title, TEXT, Doubt.NEVER if is_text_title(title) else Doubt.IF_FIGURES
            )
        elif i in bookkeeping or is_text_title(title) or sample.given.has_labels:
            column = left_out(title, _OUTSIDE)
        elif title and sample.is_numeric[i] and not is_count(sample.column(i)):
            column = left_out(title, _OUTSIDE, Doubt.ALWAYS)
        else:
            column = left_out(title, "more labels")
        columns.append(column)
    return columns
