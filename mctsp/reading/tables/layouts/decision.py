"""The one place that decides what a table is. What the user has stated is never guessed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mctsp.core.size_caps import MAX_ORDERED
from mctsp.inputs.titles import end_columns, globe_columns, plane_columns
from mctsp.reading.account import EDGES, MATRIX, POINTS, Role
from mctsp.reading.formats.phylip import unwrapped
from mctsp.reading.formats.stacks import coordinate_groups, sections, size_lines
from mctsp.reading.maps.place_column import with_coordinates
from mctsp.reading.objective import ContentError
from mctsp.reading.rule_files import TABLE_NAMES
from mctsp.reading.state import Reading
from mctsp.reading.tables.layout import Layout, Selection, Triangle
from mctsp.reading.tables.layouts import evidence
from mctsp.reading.tables.layouts.edge_layout import edge_layout
from mctsp.reading.tables.layouts.features import find_features, header_names_coordinates
from mctsp.reading.tables.layouts.given import Given, check_header, given_in
from mctsp.reading.tables.layouts.label_columns import square_after_several_labels
from mctsp.reading.tables.layouts.matrix_layout import matrix_layout
from mctsp.reading.tables.layouts.numbered_layout import numbered_square
from mctsp.reading.tables.layouts.pair_layout import has_pair_header, pair_layout
from mctsp.reading.tables.layouts.point_layout import grouped_layout, point_layout
from mctsp.reading.tables.layouts.rule_rows import ROWS_SEARCHED_FOR_HEADER, RuleRows
from mctsp.reading.tables.layouts.sample import Sample, has_constant_diagonal, sample_of
from mctsp.reading.tables.layouts.squares import (
    Square,
    labelled_square,
    plain_square,
    stated_square,
)
from mctsp.reading.tables.layouts.stop_layout import Wanted, has_stop_header, stop_layout
from mctsp.reading.tables.layouts.triangle_layout import find_triangle, triangle_layout
from mctsp.reading.text.names import folded, is_total
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table
from mctsp.reading.text.window_cells import is_moment
from mctsp.reading.vertex_names import VertexNames

# These bound the memory that a table of rules can take.
_MOST_OTHER_ROWS = 10_000
_MOST_PAIRS = MAX_ORDERED**2 // 2
# Reasons for a table's kind, as `inspect` prints them.
_KIND_IS_STATED = "kind says so"
_HEADER_NAMES_ENDS = "the header names both ends"
_HEADER_REPEATS_LABELS = "the header repeats the labels"


def layouts_of(table: Table, reading: Reading) -> list[Layout]:
    """One layout, or one for each of several matrices that stand one under another."""
    kind = reading.options.kind
    given = given_in(table, reading)
    sample = sample_of(table, given, allows_gaps=reading.options.missing is not None)
    if kind in (None, POINTS):
        points = _as_points(table, sample, given, reading)
        if points is not None:
            return [points]
    is_edge_list = kind == EDGES or (sample is not None and evidence.is_edge_list(sample))
    if not is_edge_list:
        stacked = _as_stacked_matrices(table, given, reading)
        if stacked:
            return stacked
    return [_as_weights(unwrapped(table), given, reading)]


def layout_of_stops(
    table: Table, vertices: VertexNames, wanted: Wanted, reading: Reading
) -> Layout:
    """The layout of a table that the user has named for windows or prizes."""
    most_rows = vertices.n + _MOST_OTHER_ROWS
    return stop_layout(RuleRows(table, vertices, most_rows, reading), wanted)


def layout_of_pairs(
    table: Table, vertices: VertexNames, has_places: bool, reading: Reading
) -> Layout:
    """The layout of a table that the user has named for precedences."""
    return pair_layout(RuleRows(table, vertices, _MOST_PAIRS, reading), has_places)


def holds_only_rules(table: Table, name: str, reading: Reading) -> bool:
    """Whether one sheet of a file that is also read for rules has those, and no weights."""
    if not reading.rule_roles:
        return False
    top = with_coordinates(table, reading).head[:ROWS_SEARCHED_FOR_HEADER]
    if any(globe_columns(row.cells) or plane_columns(row.cells) for row in top):
        return False
    if folded(name) in TABLE_NAMES:
        return True
    sample = sample_of(table, Given(), allows_gaps=True)
    if sample is not None and evidence.holds_weights(sample) and not _has_times_as_ends(top):
        return False
    has_pairs = Role.PREDECESSORS in reading.rule_roles and has_pair_header(top)
    return has_pairs or has_stop_header(table.head, reading.rule_roles)


def _has_times_as_ends(rows: Sequence[Row]) -> bool:
    """Whether columns that are titled as the ends of edges, such as from and to, hold hours."""
    for index, header in enumerate(rows[:ROWS_SEARCHED_FOR_HEADER]):
        ends = end_columns(header.cells)
        if ends is not None:
            return any(is_moment(cell) for row in rows[index:] for cell in row.cells_at(ends))
    return False


def _as_points(
    table: Table, sample: Sample | None, given: Given, reading: Reading
) -> Layout | None:
    """The layout of the table as points, if the options or its header say that it holds some."""
    options = reading.options
    if not options.choices and given.states_nothing:
        groups = coordinate_groups(table)
        if groups is not None:
            k, start = groups
            return grouped_layout(table, k, start, reading)
    features = find_features(table, given, reading)
    # With several tables, `metric` and `columns` may be meant for another one.
    if options.kind or (options.metric is not None and not reading.has_other_tables):
        if features is None:
            raise ContentError("found no rows of numbers", table.first_line)
        reason = _KIND_IS_STATED if options.kind else "metric is given"
        return point_layout(features, reason, reading)
    if features is None or (
        reading.has_other_tables and options.choices and not any(features.titles)
    ):
        return None
    has_hours = bool(reading.rule_roles) or _has_times_as_ends(table.head)
    if has_hours and len(features.coordinate_groups) == 1:
        return point_layout(features, "the header names coordinates", reading)
    if options.metric is not None or options.choices:
        reason = "columns or metric is given"
    elif header_names_coordinates(features):
        reason = "the header names coordinates"
    else:
        return None
    if (sample is not None and evidence.holds_weights(sample)) or find_triangle(table, given):
        return None
    return point_layout(features, reason, reading)


def _as_stacked_matrices(table: Table, given: Given, reading: Reading) -> list[Layout]:
    """The layouts of the matrices that stand one under another, if there are several."""
    layouts = []
    for name, matrix, with_surroundings in sections(table):
        layout = _as_weights(matrix, given.for_section(matrix), reading)
        objectives = [Selection(name, selection.columns) for selection in layout.objectives]
        skipped = {**layout.skipped_lines, **size_lines(table)}
        layouts.append(
            replace(layout, table=with_surroundings, objectives=objectives, skipped_lines=skipped)
        )
    return layouts


def _as_weights(table: Table, given: Given, reading: Reading) -> Layout:
    """The layout of the table as a triangle, a full matrix or an edge list."""
    kind = reading.options.kind
    sample = sample_of(table, given, allows_gaps=reading.options.missing is not None)
    edge_header = None
    if sample is not None and kind != MATRIX:
        edge_header = sample.header_naming_ends
    labelled_size = evidence.labelled_size(table)
    # Titles of one letter, such as u, v and w, may as well be the vertices of a triangle.
    is_titled_as_edges = edge_header is not None and len(edge_header.cells[-1]) > 1
    if kind != EDGES and not is_titled_as_edges:
        triangle = find_triangle(table, given)
        if triangle is not None and _agrees_with_labels(triangle, labelled_size):
            return triangle_layout(table, triangle, given)
    if sample is None:
        fault = "found no rows of numbers; expected TSPLIB, a matrix or an edge list"
        raise ContentError(fault, table.first_line)
    if kind == EDGES:
        return edge_layout(sample, _KIND_IS_STATED, reading)
    may_have_several_labels = not edge_header and not labelled_size
    square, matrix_reason = _find_square(sample, may_have_several_labels, reading)
    if kind == MATRIX:
        return matrix_layout(sample, square, _KIND_IS_STATED)
    if matrix_reason is not None:
        return _guessed_matrix(sample, square, matrix_reason, reading)
    if edges_reason := _reason_for_edges(sample, square):
        layout = edge_layout(sample, edges_reason, reading)
    else:
        layout = _guessed_matrix(sample, square, "it is no other kind", reading)
    return replace(layout, is_evident=evidence.holds_weights(sample))


def _agrees_with_labels(triangle: Triangle, labelled_size: int | None) -> bool:
    """Gaps may make a labelled matrix look like a smaller triangle with more columns of labels."""
    if labelled_size is None:
        return True
    return labelled_size == triangle.n and triangle.label_count <= 1


def _find_square(
    sample: Sample, may_have_several_labels: bool, reading: Reading
) -> tuple[Square, str | None]:
    """The table as a matrix, and the evidence that it is one, if there is any."""
    if not sample.given.states_nothing:
        stated = stated_square(sample)
        reason = _HEADER_REPEATS_LABELS if stated.header_repeats_labels(sample) else None
        return stated, reason
    if may_have_several_labels:
        square = square_after_several_labels(sample)
        if square is not None:
            return square, "its diagonal is even"
    if reading.options.kind or not sample.starts_with_two_names:
        square = labelled_square(sample)
        if square is not None:
            return square, _HEADER_REPEATS_LABELS
        if not sample.header_naming_ends:
            square = numbered_square(sample, reading.warn)
            if square is not None:
                return square, "it is square within numbered labels"
    return plain_square(sample), None


def _guessed_matrix(sample: Sample, square: Square, reason: str, reading: Reading) -> Layout:
    """The layout of a matrix that the user has not called one, with warnings of any doubts."""
    layout = matrix_layout(sample, square, reason)
    if not square.header and not has_constant_diagonal(sample.body, square.columns):
        check_header(sample.table, sample.given, None, sample.body, reading)
    if sample.given.has_labels is None and evidence.may_begin_with_labels(sample, square):
        reading.warn(
            "this is read as a matrix, though its first column looks like labels and its "
            "diagonal is uneven; if the rows are points, give metric, and else labels=False"
        )
    return layout


def _reason_for_edges(sample: Sample, square: Square) -> str | None:
    """The evidence that the table is an edge list, if that outweighs its shape as a `square`."""
    if not sample.has_width_of_edge_list:
        return None
    header = sample.header_naming_ends
    if sample.starts_with_two_names:
        return _HEADER_NAMES_ENDS if header else "each row begins with two names"
    rows = [row for row in sample.body if row.line >= square.start and not is_total(row.cell(0))]
    looks_like_edges = evidence.rows_resemble_edges(sample, rows, square)
    is_square = len(rows) == len(square.columns)
    is_constant = has_constant_diagonal(rows, square.columns)
    if header:
        # Titles of one letter, such as u, v and w, may as well be the vertices of a matrix.
        are_letters = all(len(cell.strip()) == 1 for cell in header.cells)
        fits_a_matrix = are_letters and is_square and is_constant and not looks_like_edges
        return None if fits_a_matrix else _HEADER_NAMES_ENDS
    if is_square:
        if looks_like_edges and not is_constant:
            raise ContentError(
                'ambiguous: this may be a square matrix or an edge list; give kind="matrix" or '
                'kind="edges"',
                square.start,
            )
        return None
    is_too_long_for_a_matrix = len(rows) > len(square.columns) + 1
    if (looks_like_edges or is_too_long_for_a_matrix) and evidence.starts_with_whole_numbers(
        sample
    ):
        return "each row begins with two numbered vertices"
    return None
