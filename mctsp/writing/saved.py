"""The ZIP archive that holds a saved front, as docs/saved-fronts.md describes it."""

import json
import math
import os
import zipfile
import zlib
from typing import IO, Any

import numpy as np

from mctsp.checker.records import MOST_BYTES, TYPES, Certificate, check_form
from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.core.padding import are_tours, has_padding
from mctsp.core.phrases import printable
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.streams import CHUNK, ZIP_MAGIC, open_seekable
from mctsp.writing.atomic import FilePath, path_text, replacing
from mctsp.writing.labels import decode_label
from mctsp.writing.record import Record
from mctsp.writing.saved_header import (
    DTYPE_OF_VALUE_TYPE,
    FIRST_WITH_BEST_WEIGHTS,
    FIRST_WITH_MARGINS,
    NOT_A_FRONT,
    Header,
    check_certificate_keys,
    check_header,
    damaged,
    header_of,
)
from mctsp.writing.scenery import pack_scenery, unpack_scenery

_HEADER_MEMBER = "front.json"
_TOURS_MEMBER = "tours.bin"
# No array of a certificate has so many axes. A damaged shape is cut to these, since multiplying
# out a long list of huge numbers would be slow.
_TOO_MANY_AXES = 4
# `zipfile` and `json` report damage in all these ways. OSError is for a seek out of the file.
_DAMAGE_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)

_Shape = tuple[int, ...]


def write_record(file: FilePath, record: Record) -> None:
    scenery_entries, scenery_arrays = pack_scenery(
        record.scenery, record.tours, closed=not record.path
    )
    header = header_of(record, scenery_entries)
    with (
        replacing(file) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        _store(archive, _HEADER_MEMBER, json.dumps(header))
        for name, (dtype, _) in _array_layout(header).items():
            _store(archive, f"{name}.bin", getattr(record, name).astype(dtype).tobytes())
        for name, array in scenery_arrays.items():
            _store(archive, f"{name}.bin", array.tobytes())
        if record.certificate is not None:
            for name, array in record.certificate.arrays.items():
                _store(archive, f"certificate/{name}.bin", array.tobytes())
        _write_tours(archive, record.tours)


def read_record(file: FilePath) -> Record:
    """Reads a saved front. Raises a ValueError that names the file if it is anything else."""
    path = path_text(file)
    with open_seekable(path) as stream:
        try:
            return _read_stream(stream)
        except ContentError as error:
            fault = str(error)
        except _DAMAGE_ERRORS:
            fault = "the file is cut short or damaged"
    raise ValueError(f"{printable(path)}: {fault}")


def _array_layout(header: Header) -> dict[str, tuple[str, _Shape]]:
    """The type and shape of each of the front's own arrays, but for the tours."""
    k = len(header["names"])
    value_dtype = DTYPE_OF_VALUE_TYPE[header["value_type"]]
    layout: dict[str, tuple[str, _Shape]] = {
        "values": (value_dtype, (header["tours"], k)),
        "offsets": (value_dtype, (k,)),
        "directions": ("<f8", (header["cuts"], k)),
        "limits": ("<f8", (header["cuts"],)),
    }
    if header["version"] >= FIRST_WITH_MARGINS:
        layout["margins"] = ("<f8", (k,))
    return layout


def _vertex_dtype(n: int) -> np.dtype[Any]:
    """The smallest unsigned type that holds the positions of n vertices."""
    if n <= 2**8:
        return np.dtype("u1")
    if n <= 2**16:
        return np.dtype("<u2")
    return np.dtype("<u4")


def _store(archive: zipfile.ZipFile, name: str, content: str | bytes) -> None:
    """Adds a member with no compression and a fixed date, which are those of a bare ZipInfo."""
    archive.writestr(zipfile.ZipInfo(name), content)


def _write_tours(archive: zipfile.ZipFile, tours: Vertices) -> None:
    """Adds the only compressed member, a few tours at a time."""
    m, n = tours.shape
    dtype = _vertex_dtype(n + 1 if has_padding(tours) else n)
    tours_at_once = CHUNK // n
    with archive.open(_TOURS_MEMBER, "w", force_zip64=True) as member:
        for first in range(0, m, tours_at_once):
            member.write(tours[first : first + tours_at_once].astype(dtype).tobytes())


class _Members:
    """Reads an archive's members, so that a damaged one cannot make it allocate much memory."""

    def __init__(self, archive: zipfile.ZipFile, file_size: int) -> None:
        self._archive = archive
        self.file_size = file_size

    def info(self, name: str) -> zipfile.ZipInfo:
        if name not in self._archive.namelist():
            raise damaged(f"{name} is missing")
        info = self._archive.getinfo(name)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged(f"{name} is neither stored nor deflated")
        return info

    def content(self, name: str) -> bytes:
        """A member that was saved without compression, and so cannot be larger than the file."""
        info = self.info(name)
        if info.file_size > self.file_size:
            raise damaged(f"{name} claims to be larger than the whole file")
        with self._archive.open(info) as stream:
            return stream.read(info.file_size)

    def array(self, name: str, dtype: str, shape: _Shape) -> Array:
        content = self.content(f"{name}.bin")
        if len(content) != math.prod(shape) * np.dtype(dtype).itemsize:
            raise damaged(f"{name}.bin does not have the shape {quote(shape)}")
        return np.frombuffer(content, dtype).reshape(shape)

    def tours(self, m: int, n: int, is_padded: bool) -> Vertices:
        """The tours, checked as they are unpacked, so that memory is spent only on real ones."""
        info = self.info(_TOURS_MEMBER)
        dtype = _vertex_dtype(n + 1 if is_padded else n)
        if info.file_size != m * n * dtype.itemsize:
            raise damaged(f"{_TOURS_MEMBER} does not have the shape {(m, n)}")
        tours_at_once = CHUNK // n
        blocks = []
        with self._archive.open(info) as stream:
            for first in range(0, m, tours_at_once):
                count = min(tours_at_once, m - first)
                content = stream.read(count * n * dtype.itemsize)
                block = np.frombuffer(content, dtype).reshape(count, n)
                if is_padded:
                    if not are_tours(block).all():
                        raise damaged("a tour is not some distinct vertices and then padding")
                elif (np.sort(block, axis=1, kind="stable") != np.arange(n, dtype=dtype)).any():
                    raise damaged("a tour does not visit each vertex once")
                blocks.append(block)
        return np.concatenate(blocks, dtype=np.int32)


def _read_stream(stream: IO[bytes]) -> Record:
    file_size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    if stream.read(len(ZIP_MAGIC)) != ZIP_MAGIC:
        raise ContentError("the file is empty" if file_size == 0 else NOT_A_FRONT)
    with zipfile.ZipFile(stream) as archive:
        if _HEADER_MEMBER not in archive.namelist():
            raise ContentError(f"{NOT_A_FRONT}: the archive has no {_HEADER_MEMBER}")
        return _read_members(_Members(archive, file_size))


def _read_members(members: _Members) -> Record:
    header = json.loads(members.content(_HEADER_MEMBER))
    check_header(header)
    arrays = {}
    for name, (dtype, shape) in _array_layout(header).items():
        arrays[name] = _checked_numbers(name, members.array(name, dtype, shape))
    scenery = unpack_scenery(header, members.array)
    tours = members.tours(header["tours"], header["vertices"], header.get("padded", False))
    labels = _decoded_labels(header["labels"])
    certificate = None
    if "certificate" in header:
        certificate = _read_certificate(members, header)
    best_weights = None
    if header["version"] >= FIRST_WITH_BEST_WEIGHTS:
        best_weights = header["best_weights"]
    units = header.get("units")
    kinds = header.get("kinds")
    return Record(
        tours=tours,
        values=arrays["values"],
        offsets=arrays["offsets"],
        directions=arrays["directions"],
        limits=arrays["limits"],
        ratio=header["ratio"],
        status=header["status"],
        names=tuple(header["names"]),
        labels=labels,
        sense=tuple(header["sense"]),
        path=header["path"],
        eps=header["eps"],
        min_ratio=header["min_ratio"],
        margins=arrays.get("margins"),
        certificate=certificate,
        best_weights=None if best_weights is None else tuple(best_weights),
        units=None if units is None else tuple(units),
        scenery=scenery,
        kinds=None if kinds is None else tuple(kinds),
        directed=header.get("directed", True),
    )


def _checked_numbers(name: str, stored: Array) -> Array:
    """A writable copy of an array in this machine's byte order, if its numbers make sense."""
    array = stored.astype(stored.dtype.newbyteorder("="))
    if name == "margins" and (array < 0).any():
        raise damaged("margins.bin holds a negative number")
    # An infinite limit or margin says nothing, but is true.
    may_be_infinite = name in ("limits", "margins")
    is_invalid = np.isnan(array) if may_be_infinite else ~np.isfinite(array)
    if is_invalid.any():
        raise damaged(f"{name}.bin holds a number that is not finite")
    return array


def _decoded_labels(encoded: list[Any] | None) -> Labels | None:
    if encoded is None:
        return None
    try:
        labels = tuple(map(decode_label, encoded))
        distinct_count = len(set(labels))
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
        raise damaged("a label is of no known kind") from None
    if distinct_count < len(labels):
        raise damaged("a label appears twice")
    return labels


def _read_certificate(members: _Members, header: Header) -> Certificate:
    check_certificate_keys(header)
    shapes = header["certificate_shapes"]
    arrays = {}
    bytes_left = min(members.file_size, MOST_BYTES)
    for name, dtype in TYPES.items():
        if name not in shapes:
            continue  # Files may leave out the optional arrays.
        shape = shapes[name]
        member = f"certificate/{name}"
        if not _is_shape(shape):
            raise damaged(f"{member}.bin has the shape {quote(shape)}")
        bytes_left -= members.info(f"{member}.bin").file_size
        if bytes_left < 0:
            raise damaged(
                f"its certificate claims to be larger than the file, or than {MOST_BYTES:,} bytes"
            )
        arrays[name] = members.array(member, dtype, tuple(shape[:_TOO_MANY_AXES]))
    certificate = Certificate(**header["certificate"], arrays=arrays)
    try:
        check_form(certificate, header["vertices"], len(header["names"]), header["path"])
    except ValueError as error:
        raise ContentError(str(error)) from None
    return certificate


def _is_shape(shape: Any) -> bool:
    return isinstance(shape, list) and all(type(size) is int and size >= 0 for size in shape)
