"""The positions in a column of shapes or of pairs, and whether they lie on the globe."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.phrases import listing
from mctsp.inputs.maps.degrees import judge_coordinates
from mctsp.inputs.maps.shapes import Position, shape_in
from mctsp.reading.maps.pair_cells import has_hemispheres, is_east_first, is_plane_title, pair_in
from mctsp.reading.objective import ContentError, check_size_at, quote
from mctsp.reading.state import Reading

Cells = Iterable[tuple[int, str]]  # Each cell comes with the number of its line.
ByLine = dict[int, list[Position]]


class Located(NamedTuple):
    """The positions on each line, east and then north. A row that is left out has none."""

    by_line: ByLine
    on_globe: bool


def are_on_globe(xy: Floats, crs: object, reading: Reading) -> bool:
    """Whether the coordinates are degrees. Warns if that is a guess and no metric is given."""
    verdict = judge_coordinates(xy, crs)
    if verdict.warning and reading.options.metric is None:
        reading.warn(verdict.warning)
    return verdict.are_degrees


def located_shapes(cells: Cells, crs: object, reading: Reading) -> Located:
    """The points in cells of WKT or WKB. An SRID in the cells takes the place of `crs`."""
    by_line: ByLine = {}
    non_points = []
    srids = set()
    for line, cell in cells:
        check_size_at(1, len(by_line) + 1, line, points=True)
        shape = shape_in(cell)
        if shape is not None and not shape.has_points:
            kind = shape.kind if shape.body else f"{shape.kind} EMPTY"
            non_points.append(f"line {line} ({kind})")
            by_line[line] = []
            continue
        positions = None if shape is None else shape.positions()
        if shape is None or positions is None:
            raise ContentError(f"{quote(cell)} is not a point of WKT or WKB", line)
        by_line[line] = positions
        if shape.srid is not None:
            srids.add(shape.srid)
    if not any(by_line.values()):
        only = f", only {listing(non_points)}" if non_points else ""
        raise ContentError(f"the column of shapes holds no points{only}")
    if len(srids) > 1:
        raise ContentError(f"the points are in several systems, SRID {listing(sorted(srids))}")
    if non_points:
        reading.warn(f"only points are read, which leaves out {listing(non_points)}")
    if srids:
        crs = f"EPSG:{srids.pop()}"
    return Located(by_line, are_on_globe(_stacked(by_line), crs, reading))


def located_pairs(cells: Cells, title: str, reading: Reading) -> Located:
    """The points in cells such as "50.861, 4.414".

    The latitude comes first, as online maps copy it, unless the title or the numbers say otherwise.
    """
    as_written: ByLine = {}
    east_first = is_east_first(title)
    has_lists = False
    has_letters = False
    for line, cell in cells:
        check_size_at(1, len(as_written) + 1, line, points=True)
        pair = pair_in(cell)
        if pair is None:
            raise ContentError(f"{quote(cell)} is not a pair of coordinates", line)
        # `pair_in` puts the latitude first if letters mark it, whatever the title says.
        if east_first and has_hemispheres(cell):
            pair = (pair[1], pair[0])
        as_written[line] = [pair]
        has_lists = has_lists or cell.startswith("[")
        has_letters = has_letters or has_hemispheres(cell)
    if is_plane_title(title) and not has_letters:
        return Located(as_written, on_globe=False)
    if east_first:
        return Located(as_written, on_globe=True)
    if east_first is False or has_letters:
        return Located(_swapped(as_written), on_globe=True)
    return _located_by_numbers(as_written, has_lists, reading)


def _located_by_numbers(as_written: ByLine, has_lists: bool, reading: Reading) -> Located:
    """Settles the order of pairs of which neither a title nor letters tell it."""
    remedy = "title the column lat_lon or lon_lat to settle it"
    swapped = _swapped(as_written)
    swapped_xy = _stacked(swapped)
    if judge_coordinates(swapped_xy).are_degrees:
        if has_lists:
            reading.warn(f"the latitude is taken to come first, unlike in GeoJSON; {remedy}")
        return Located(swapped, are_on_globe(swapped_xy, None, reading))
    on_globe = are_on_globe(_stacked(as_written), None, reading)
    if on_globe:
        reading.warn(f"the longitude is taken to come first, as some are past 90; {remedy}")
    return Located(as_written, on_globe)


def _swapped(pairs: ByLine) -> ByLine:
    """The single pair of each line, the other way round."""
    return {line: [(second, first)] for line, [(first, second)] in pairs.items()}


def _stacked(by_line: ByLine) -> Floats:
    return np.array(list(chain.from_iterable(by_line.values())), np.float64).reshape(-1, 2)
