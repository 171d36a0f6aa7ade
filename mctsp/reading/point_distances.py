"""The distances between the rows of a file, of which some may lack a value."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.inputs.maps.zeros import warn_of_zero_places
from mctsp.inputs.points import checked_geometry
from mctsp.inputs.weights import Source
from mctsp.reading.objective import ContentError, check_size_at
from mctsp.reading.state import Reading

NameRows = Callable[[list[int]], str]


def point_distances(
    coordinates: Floats, metric: str, period: float | None, name_rows: NameRows, reading: Reading
) -> Source:
    """The points with their metric, or if some lack a value, a matrix with NaN for those."""
    n = len(coordinates)
    complete = np.flatnonzero(~np.isnan(coordinates).any(axis=1))

    def name_complete_rows(indices: list[int]) -> str:
        return name_rows(complete[indices].tolist())

    try:
        geometry = checked_geometry(coordinates[complete], metric, name_complete_rows, period)
    except ValueError as error:
        raise ContentError(str(error)) from None
    warn_of_zero_places(geometry, name_complete_rows, reading.warn)
    if len(complete) == n:
        return geometry
    check_size_at(1, n)
    among_complete = np.empty((len(complete), len(complete)))
    geometry.write(among_complete)
    matrix = np.full((n, n), np.nan)
    matrix[np.ix_(complete, complete)] = among_complete
    np.fill_diagonal(matrix, 0)
    return matrix
