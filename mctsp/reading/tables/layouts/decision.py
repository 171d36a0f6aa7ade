"""The one place that decides what a table is. What the user has stated is never guessed."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import chain, islice

from mctsp.reading.account import EDGES, MATRIX, POINTS
from mctsp.reading.formats.phylip import unwrapped
from mctsp.reading.formats.stacks import coordinate_groups, sections, size_lines
from mctsp.reading.objective import ContentError
from mctsp.reading.options import Reading
from mctsp.reading.tables.layout import Layout, Selection
from mctsp.reading.tables.layouts.edge_layout import edge_layout
from mctsp.reading.tables.layouts.features import are_places, find_features
from mctsp.reading.tables.layouts.given import Given, check_header, given_in
from mctsp.reading.tables.layouts.label_columns import several_labels
from mctsp.reading.tables.layouts.matrix_layout import (
    Square,
    labelled_square,
    matrix_layout,
    plain_square,
    stated_square,
)
from mctsp.reading.tables.layouts.numbered_layout import numbered_square
from mctsp.reading.tables.layouts.point_layout import grouped_layout, point_layout
from mctsp.reading.tables.layouts.sample import (
    Sample,
    has_even_diagonal,
    resembles_edges,
    sample_of,
)
from mctsp.reading.tables.layouts.triangle_layout import find_triangle, triangle_layout
from mctsp.reading.text.cells import is_number
from mctsp.reading.text.names import are_ids, folded, is_count, is_total
from mctsp.reading.text.table import Table

POINTS_HINT = "if each row is a point or an item with features, give metric or columns"
_ROWS_TO_TELL_EDGES = 50_000
_STATED = "kind says so"


def layouts_of(table: Table, reading: Reading) -> list[Layout]:
    """One layout, or one for each of several matrices that stand one under another."""
    options, given = reading.options, given_in(table, reading)
    sample = sample_of(table, given, options.missing is not None)
    if options.kind in (None, POINTS) and (points := _as_points(table, sample, given, reading)):
        return [points]
    may_be_stacked = options.kind != EDGES and not (sample and _is_edge_list(sample))
    layouts = []
    for name, part, share in sections(table) if may_be_stacked else ():
        layout = _as_weights(part, given.again_in(part), reading)
        objectives = [Selection(name, each.columns) for each in layout.objectives]
        asides = {**layout.asides, **size_lines(table)}
        layouts.append(replace(layout, table=share, objectives=objectives, asides=asides))
    return layouts or [_as_weights(unwrapped(table), given, reading)]


def _as_points(
    table: Table, sample: Sample | None, given: Given, reading: Reading
) -> Layout | None:
    options = reading.options
    if not options.choices and given.is_open and (groups := coordinate_groups(table)):
        return grouped_layout(table, *groups, reading)
    features = find_features(table, given, reading)
    if options.kind or (options.metric is not None and not reading.several):
        if features is None:
            raise ContentError("found no rows of numbers", table.head[0].line if table.head else 1)
        return point_layout(features, _STATED if options.kind else "metric is given", reading)
    if features is None or (reading.several and options.choices and not any(features.titles)):
        return None
    if options.metric is not None or options.choices:
        reason = "columns or metric is given"
    elif are_places(features):
        reason = "the header names coordinates"
    else:
        return None
    if (sample and _holds_weights(sample)) or find_triangle(table, given):
        return None
    return point_layout(features, reason, reading)


def _as_weights(table: Table, given: Given, reading: Reading) -> Layout:
    kind, sample = (
        reading.options.kind,
        sample_of(table, given, reading.options.missing is not None),
    )
    named = sample.named_ends if sample and kind != MATRIX else None
    # Gaps may leave a labelled matrix looking like a smaller one, with more columns of labels.
    size = _labelled_size(table)
    if kind != EDGES and not (named and len(named.cells[-1]) > 1):
        triangle = find_triangle(table, given)
        if triangle and size in (None, triangle.n) and not (size and triangle.labels > 1):
            return triangle_layout(table, triangle, given)
    if sample is None:
        line = table.head[0].line if table.head else 1
        raise ContentError(
            "found no rows of numbers; expected TSPLIB, a matrix or an edge list", line
        )
    if kind == EDGES:
        return edge_layout(sample, _STATED, reading)
    square, reason = _square(sample, bool(named or size), reading)
    if kind == MATRIX:
        return matrix_layout(sample, square, _STATED)
    if edges := _why_edges(sample, square, reason):
        layout = edge_layout(sample, edges, reading)
    else:
        layout = matrix_layout(sample, square, reason or "it is no other kind")
        if not square.header and not has_even_diagonal(sample.body, square.columns):
            check_header(table, given, None, sample.body, reading)
        if given.has_labels is None and _may_begin_with_labels(sample, square):
            reading.warn(
                "this is read as a matrix, though its first column looks like labels and its "
                "diagonal is uneven; if the rows are points, give metric, and else labels=False"
            )
    return replace(layout, is_evident=bool(reason) or _holds_weights(sample))


def _square(sample: Sample, has_one_label: bool, reading: Reading) -> tuple[Square, str | None]:
    """The table as a matrix, and the evidence that it is one, if there is any."""
    if not sample.given.is_open:
        square = stated_square(sample)
        return square, "the header repeats the labels" if square.repeats_labels(sample) else None
    if not has_one_label and (several := several_labels(sample)):
        return several, "its diagonal is even"
    if reading.options.kind or not sample.starts_with_two_names:
        if labelled := labelled_square(sample):
            return labelled, "the header repeats the labels"
        if not sample.named_ends and (numbered := numbered_square(sample, reading.warn)):
            return numbered, "it is square within numbered labels"
    return plain_square(sample), None


def _why_edges(sample: Sample, square: Square, is_matrix: str | None) -> str | None:
    """The evidence that the table is an edge list, if that outweighs the evidence for a matrix."""
    if is_matrix or not sample.is_narrow:
        return None
    named = sample.named_ends
    if sample.starts_with_two_names:
        return "the header names both ends" if named else "each row begins with two names"
    data = [row for row in sample.body if row.line >= square.start and not is_total(row.cell(0))]
    skip = int(square.label_column == 0 and is_count([row.cell(0) for row in data]))
    pairs = [(row.cell(skip), row.cell(skip + 1)) for row in data]
    counting_top = is_count(sample.body[0].cells)
    edge_like = resembles_edges(pairs) or (counting_top and resembles_edges(pairs[1:]))
    is_square, even = len(data) == len(square.columns), has_even_diagonal(data, square.columns)
    if named:
        # u, v, w may as well be the vertices of a matrix.
        letters = all(len(cell.strip()) == 1 for cell in named.cells)
        fits_a_matrix = is_square and letters and even and not edge_like
        return None if fits_a_matrix else "the header names both ends"
    if is_square and edge_like and not even:
        raise ContentError(
            'ambiguous: this may be a square matrix or an edge list; give kind="matrix" or '
            'kind="edges"',
            square.start,
        )
    ids = [cell for cell in chain(sample.column(0), sample.column(1)) if is_number(cell)]
    whole = all(re.fullmatch(r"[-+]?\d+(\.0*)?|\d\.\d+e\+\d+", cell) for cell in ids)
    if not is_square and whole and (edge_like or len(data) > len(square.columns) + 1):
        return "each row begins with two numbered vertices"
    return None


def _may_begin_with_labels(sample: Sample, square: Square) -> bool:
    rows = [row for row in sample.body if row.line >= square.start]
    if square.label_column is not None or not 2 < len(rows) <= len(square.columns):
        return False
    first, header = [row.cell(0) for row in rows], square.header
    repeats = header is not None and {*first} <= {*map(str.strip, header.cells)} and are_ids(first)
    return (is_count(first) or repeats) and not has_even_diagonal(rows, square.columns)


def _holds_weights(sample: Sample) -> bool:
    """Whether the table is evidently a matrix or an edge list, be it faulty."""
    if sample.named_ends or labelled_square(sample):
        return True
    width = sample.width
    even = [i for i in range(min(7, width - 1)) if has_even_diagonal(sample.body, range(i, width))]
    if even and len(sample.body) > 1 and width - sample.height in even:
        return True
    return sample.is_narrow and _has_dense_pairs(sample)


def _is_edge_list(sample: Sample) -> bool:
    return bool(sample.named_ends) or (sample.starts_with_two_names and _has_dense_pairs(sample))


def _has_dense_pairs(sample: Sample) -> bool:
    rows = islice(sample.table.since(sample.body[0].line), _ROWS_TO_TELL_EDGES)
    pairs = [(row.cell(0), row.cell(1)) for row in rows]
    tails, heads = ({pair[end] for pair in pairs} for end in (0, 1))
    dense = len(set(pairs)) == len(pairs) > len(tails | heads) or resembles_edges(pairs)
    return dense and 2 * len(tails & heads) >= len(tails)


def _labelled_size(table: Table) -> int | None:
    """The size of a small matrix whose header holds just the labels of its rows, in any order."""
    titles = [folded(cell) for row in table.head[:1] for cell in row.cells[1:]]
    labels = [folded(row.cell(0)) for row in table.head[1:]]
    worded = not any(map(is_number, labels))
    return len(labels) if worded and sorted(titles) == sorted(labels) else None
