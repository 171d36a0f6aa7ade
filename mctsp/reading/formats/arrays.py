"""NumPy's .npy and .npz files, read without pickle and without trusting their headers."""

from __future__ import annotations

import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.size_caps import MAX_VERTICES, MAX_WEIGHTS
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.missing import REMEDY
from mctsp.inputs.naming import checked_names, distinct
from mctsp.inputs.points import Points
from mctsp.inputs.unpacking import unpack
from mctsp.reading.account import MATRIX, POINTS
from mctsp.reading.mirroring import with_both_halves
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.options import Reading
from mctsp.reading.streams import CHUNK, check_unpacked

NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = b"PK\x03\x04"

_LISTS = ("labels", "names")
_MAX_LIST_BYTES = 2**26
_DTYPE = re.compile(r"'descr': *'([<>|=]?(?:b1|[iu][1248]|f(?:2|4|8|16)|U[1-9][0-9]{0,4}))'")
_SHAPE = re.compile(r"'shape': *\(((?: *[0-9]{1,20}L? *,)*(?: *[0-9]{1,20}L?)?) *\)")
_ORDER = re.compile(r"'fortran_order': *(True|False)")


def read_npy(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    options = reading.options
    is_points = options.kind == POINTS or (options.metric is not None and options.kind is None)
    array = _array(content, points=is_points)
    square = array.shape == (len(array),) * 2 and reading.several and options.kind is None
    if not is_points or array.ndim == 3 or square:
        reading.begin(MATRIX, "it is a square array")
        return _objectives(None, array, reading)
    reading.begin(POINTS, "metric or kind says so")
    try:
        points = Points(array, reading.metric_for(reading.stem) or "euclidean")
    except ValueError as error:
        raise ContentError(str(error)) from None
    return [Objective.of(None, Geometry(points.coords, points.metric))]


def _objectives(name: str | None, array: Array, reading: Reading) -> list[Objective]:
    matrices = _matrices(array, gaps=reading.options.missing is not None)
    return [with_both_halves(Objective.of(name, matrix), reading) for matrix in matrices]


def read_npz(file: IO[bytes], reading: Reading) -> list[Objective]:
    """Each matrix is an objective named by its key; "labels" and "names" are optional lists."""
    size = file.seek(0, 2)
    reading.begin(MATRIX, "it is an archive of arrays")
    objectives: list[Objective] = []
    lists: dict[str, Array] = {}
    try:
        with zipfile.ZipFile(file) as archive:
            for member in _members(archive, size):
                key = member.filename.removesuffix(".npy")
                try:
                    with archive.open(member) as stream:
                        content = iter(partial(stream.read, CHUNK), b"")
                        array = _array(content, len(objectives), is_list=key in _LISTS)
                    if key in _LISTS:
                        lists[key] = array
                    else:
                        objectives += _objectives(key, array, reading)
                except ContentError as error:
                    raise ContentError(f"array {quote(key)}: {error}") from None
    # zipfile reports damage in all these ways, OSError for a seek to a negative offset.
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError):
        raise ContentError("the archive is cut short, damaged or encrypted") from None
    if not objectives:
        raise ContentError("the archive holds no matrix")
    return _with_lists(objectives, lists)


def _members(archive: zipfile.ZipFile, size: int) -> list[zipfile.ZipInfo]:
    members = archive.infolist()
    if "front.json" in archive.namelist():
        raise ContentError("a saved front, not weights; open it with load or `mctsp show`")
    if any(member.filename.lower().endswith(".kml") for member in members):
        raise ContentError("KMZ is not read; save the places as CSV")
    if not all(member.filename.endswith(".npy") for member in members):
        raise ContentError(
            "a zip archive, but not .npz, .xlsx or .ods; save the table as one of those, or as CSV"
        )
    if len(members) > MAX_OBJECTIVES + len(_LISTS):
        check_size_at(len(members), 1)
    if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise ContentError("the archive is not compressed as NumPy does it")
    check_unpacked(sum(member.file_size for member in members), size)
    return members


def _with_lists(objectives: list[Objective], lists: dict[str, Array]) -> list[Objective]:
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


def _array(
    content: Iterator[bytes], held: int = 0, is_list: bool = False, points: bool = False
) -> Array:
    """One array, given that `held` objectives have been read before it. It may be `points`."""
    start = next(content, b"")
    begin = 10 if start[6:7] == b"\x01" else 12
    end = begin + int.from_bytes(start[8:begin], "little")
    header = start[begin:end].decode("latin-1")
    kind, sizes, order = _DTYPE.search(header), _SHAPE.search(header), _ORDER.search(header)
    if not start.startswith(NPY_MAGIC) or end > len(start) or not sizes or not order:
        raise ContentError("the .npy header is cut short or damaged")
    if not kind or ("U" in kind[1] and not is_list):
        raise ContentError(
            "the dtype is not integer, float or bool; pickled objects are never read"
        )
    try:
        dtype = np.dtype(kind[1])
    except TypeError:
        raise ContentError(f"the dtype {kind[1]} does not exist on this platform") from None
    shape = tuple(map(int, re.findall("[0-9]+", sizes[1])))
    needed = math.prod(shape) * dtype.itemsize
    if points and len(shape) in (1, 2):
        check_size_at(1, shape[0], points=True)
        if math.prod(shape) > MAX_WEIGHTS:
            raise ContentError(f"more coordinates than the limit of {MAX_WEIGHTS:,}")
    elif not is_list:
        k, n = _objectives_and_vertices(shape)
        check_size_at(k, n)
        check_size_at(held + k, n)
    elif len(shape) != 1 or shape[0] > MAX_VERTICES or needed > _MAX_LIST_BYTES:
        raise ContentError(f"expected a short list, not shape {quote(shape)}")
    # Grown as data arrives, so a header's claim alone allocates nothing.
    data = bytearray(start[end:])
    while len(data) <= needed and (chunk := next(content, b"")):
        data += chunk
    if len(data) != needed:
        fault = "cut short" if len(data) < needed else "followed by more data"
        raise ContentError(f"the array of shape {shape} is {fault}")
    if dtype.kind == "U" and (np.frombuffer(data, f"{dtype.byteorder}u4") > 0x10FFFF).any():
        raise ContentError("the text is damaged")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if order[1] == "True" else "C")


def _objectives_and_vertices(shape: tuple[int, ...]) -> tuple[int, int]:
    if len(shape) == 2 and shape[0] == shape[1]:
        return 1, shape[0]
    if len(shape) == 3 and shape[1] in (shape[0], shape[2]):
        return shape[0 if shape[1] == shape[2] else 2], shape[1]
    raise ContentError(
        f"the shape {quote(shape)} is not (n, n), (k, n, n) or (n, n, k); for points, give metric"
    )


def _matrices(array: Array, gaps: bool) -> Iterator[Array]:
    for objective, matrix in enumerate(np.asarray(unpack(array, "weights").sources)):
        np.fill_diagonal(matrix, 0)
        with np.errstate(over="ignore", invalid="ignore"):
            kind = np.float64 if matrix.dtype.kind == "f" else np.int64
            wide = np.ascontiguousarray(matrix, kind)
            bad = wide < 0 if matrix.dtype.kind == "u" else np.isnan(wide) & (not gaps)
        if bad.any():
            row, column = divmod(int(bad.argmax()), len(bad))
            raise ContentError(
                f"entry ({row}, {column}) of matrix {objective} is {matrix[row, column]}, "
                f"not a finite {wide.dtype}" + (f"; {REMEDY}" if matrix.dtype.kind == "f" else "")
            )
        yield wide
