"""The objectives in NumPy's .npy and .npz files."""

from __future__ import annotations

import os
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.phrases import listing
from mctsp.inputs.entries import first_entry
from mctsp.inputs.missing import MISSING_HINT
from mctsp.inputs.naming import checked_names, distinct
from mctsp.inputs.points import as_coordinates, checked_geometry
from mctsp.inputs.unpacking import unpack
from mctsp.inputs.weights import Source
from mctsp.reading.account import MATRIX, POINTS
from mctsp.reading.formats.npy import read_list, read_numbers
from mctsp.reading.mirroring import with_both_halves
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.point_distances import point_distances
from mctsp.reading.state import Reading
from mctsp.reading.streams import CHUNK, check_unpacked

_LIST_KEYS = ("labels", "names")
# zipfile reports damage in all these ways. The OSError is for a seek to a negative offset.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError)


def read_npy(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    options = reading.options
    has_only_metric = options.kind is None and options.metric is not None
    asks_for_points = options.kind == POINTS or has_only_metric
    array = read_numbers(content, may_be_points=asks_for_points)
    # Among several files, a metric may be meant for another one, so a square stays a matrix.
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
    stays_a_matrix = is_square and reading.has_other_tables and options.kind is None
    if not asks_for_points or array.ndim == 3 or stays_a_matrix:
        reading.begin(MATRIX, "it is a square array")
        return _objectives(None, array, reading)
    reading.begin(POINTS, "metric or kind says so")
    try:
        return [Objective.of(None, _distances(array, reading))]
    except ValueError as error:
        raise ContentError(str(error)) from None


def _distances(array: Array, reading: Reading) -> Source:
    """The distances between the array's rows. A number as `missing` allows rows with NaN."""
    metric = reading.metric_for(reading.default_name) or "euclidean"
    coordinates = as_coordinates(array, metric)
    if isinstance(reading.options.missing, int | float) and np.isnan(coordinates).any():
        return point_distances(coordinates, metric, reading.period, listing, reading)
    return checked_geometry(coordinates, metric, listing, reading.period)


def _objectives(name: str | None, array: Array, reading: Reading) -> list[Objective]:
    allows_nan = reading.options.missing is not None
    matrices = np.asarray(unpack(array, "weights").sources)
    objectives = []
    for position, matrix in enumerate(matrices):
        np.fill_diagonal(matrix, 0)
        objective = Objective.of(name, _widened(matrix, position, allows_nan))
        objectives.append(with_both_halves(objective, reading))
    return objectives


def _widened(matrix: Array, position: int, allows_nan: bool) -> Array:
    """The matrix as int64 or float64. `position` is its place in the array, for messages."""
    has_floats = matrix.dtype.kind == "f"
    with np.errstate(over="ignore", invalid="ignore"):
        wide: Array = np.ascontiguousarray(matrix, np.float64 if has_floats else np.int64)
        if matrix.dtype.kind == "u":
            is_bad = wide < 0  # Such an entry has wrapped around.
        elif has_floats and not allows_nan:
            is_bad = np.isnan(wide)
        else:
            return wide
    if is_bad.any():
        row, column = first_entry(is_bad)
        remedy = f"; {MISSING_HINT}" if has_floats else ""
        raise ContentError(
            f"entry ({row}, {column}) of matrix {position} is {matrix[row, column]}, "
            f"not a finite {wide.dtype}{remedy}"
        )
    return wide


def read_npz(file: IO[bytes], reading: Reading) -> list[Objective]:
    """Each matrix is an objective named by its key; "labels" and "names" are optional lists."""
    file_size = file.seek(0, os.SEEK_END)
    reading.begin(MATRIX, "it is an archive of arrays")
    try:
        with zipfile.ZipFile(file) as archive:
            objectives, lists = _read_members(archive, file_size, reading)
    except _DAMAGE:
        raise ContentError("the archive is cut short, damaged or encrypted") from None
    if not objectives:
        raise ContentError("the archive holds no matrix")
    return _with_lists(objectives, lists)


def _read_members(
    archive: zipfile.ZipFile, file_size: int, reading: Reading
) -> tuple[list[Objective], dict[str, Array]]:
    """The archive's matrices as objectives, and its lists by key."""
    objectives: list[Objective] = []
    lists: dict[str, Array] = {}
    for member in _checked_members(archive, file_size):
        key = member.filename.removesuffix(".npy")
        try:
            with archive.open(member) as stream:
                content = iter(partial(stream.read, CHUNK), b"")
                if key in _LIST_KEYS:
                    lists[key] = read_list(content)
                else:
                    array = read_numbers(content, earlier_objectives=len(objectives))
                    objectives += _objectives(key, array, reading)
        except ContentError as error:
            raise ContentError(f"array {quote(key)}: {error}") from None
    return objectives, lists


def _checked_members(archive: zipfile.ZipFile, file_size: int) -> list[zipfile.ZipInfo]:
    """The archive's members, if they are as NumPy writes them and within the size caps."""
    members = archive.infolist()
    if "front.json" in archive.namelist():
        raise ContentError("a saved front, not weights; open it with load or `mctsp show`")
    if not all(member.filename.endswith(".npy") for member in members):
        raise ContentError(
            "a zip archive, but not .npz, .xlsx or .ods; save the table as one of those, or as CSV"
        )
    if len(members) > MAX_OBJECTIVES + len(_LIST_KEYS):
        check_size_at(len(members), 1)  # This raises, with the usual message.
    methods = {member.compress_type for member in members}
    if not methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise ContentError("the archive is not compressed as NumPy does it")
    check_unpacked(sum(member.file_size for member in members), file_size)
    return members


def _with_lists(objectives: list[Objective], lists: dict[str, Array]) -> list[Objective]:
    """The objectives with the archive's "names" and "labels", where it has those."""
    if not lists:
        return objectives
    n = objectives[0].n
    if any(objective.n != n for objective in objectives):
        raise ContentError("the matrices differ in size")
    try:
        names = checked_names(lists["names"], len(objectives)) if "names" in lists else None
        labels = distinct(lists["labels"], n, "labels") if "labels" in lists else None
    except (ValueError, TypeError) as error:
        raise ContentError(str(error)) from None
    return [
        replace(objective, name=names[i] if names else objective.name, labels=labels)
        for i, objective in enumerate(objectives)
    ]
