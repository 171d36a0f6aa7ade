"""The file that holds a saved front, as docs/saved-fronts.md describes it."""

import json
import math
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import fields
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.checker.records import LAYOUT, MOST_BYTES, OPTIONAL, Certificate, check_form
from mctsp.core.arrays import Floats, Labels, Vertices
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.phrases import printable
from mctsp.core.size_caps import MAX_POINTS
from mctsp.reading.formats.arrays import ZIP_MAGIC
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.streams import CHUNK, open_seekable
from mctsp.writing.atomic import FilePath, path_text, replacing
from mctsp.writing.labels import decode_label, encode_label
from mctsp.writing.scenery import Scenery, packed, unpacked

_FORMAT = "mctsp-front"
_VERSION = 3
_HEADER = "front.json"
_STATUSES = ("proven", "converged", "time_limit", "max_tours", "stopped")
_VALUE_TYPES = {"int64": "<i8", "float64": "<f8"}
_PROOF_KEYS = [field.name for field in fields(Certificate) if field.name != "arrays"]
_FOREIGN = "not a front saved by mctsp"


class Record(NamedTuple):
    """Every field of a front, flat."""

    tours: Vertices
    values: NDArray[Any]
    offsets: NDArray[Any]
    directions: Floats
    limits: Floats
    ratio: float
    status: str
    names: tuple[str, ...]
    labels: Labels | None
    sense: tuple[str, ...]
    path: bool
    eps: float
    min_ratio: float
    margins: Floats | None = None  # version 1 has none
    certificate: Certificate | None = None
    best_weights: tuple[float, ...] | None = None  # versions 1 and 2 have none
    units: tuple[str | None, ...] | None = None  # nor these
    scenery: Scenery = Scenery()  # nor this


def write_record(file: FilePath, record: Record) -> None:
    m, n = record.tours.shape
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "tours": m,
        "vertices": n,
        "cuts": len(record.limits),
        "value_type": "float64" if record.values.dtype.kind == "f" else "int64",
        "ratio": float(record.ratio),
        "status": record.status,
        "eps": float(record.eps),
        "min_ratio": float(record.min_ratio),
        "path": bool(record.path),
        "sense": record.sense,
        "names": record.names,
        "labels": None if record.labels is None else list(map(encode_label, record.labels)),
        "best_weights": record.best_weights,
        "units": record.units,
    }
    facts, members = packed(record.scenery, record.tours, closed=not record.path)
    header.update(facts)
    proof = record.certificate
    if proof is not None:
        header["certificate"] = {key: getattr(proof, key) for key in _PROOF_KEYS}
        header["certificate_shapes"] = {name: proof.arrays[name].shape for name in LAYOUT}
    with (
        replacing(file) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        # A bare ZipInfo has no compression and a fixed date.
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, (dtype, _) in _layout(header).items():
            content = getattr(record, name).astype(dtype).tobytes()
            archive.writestr(zipfile.ZipInfo(f"{name}.bin"), content)
        for name, array in members.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.bin"), array.tobytes())
        if proof:
            for name, array in proof.arrays.items():
                archive.writestr(zipfile.ZipInfo(f"certificate/{name}.bin"), array.tobytes())
        with archive.open("tours.bin", "w", force_zip64=True) as member:
            chunk_rows = CHUNK // n
            for first in range(0, m, chunk_rows):
                member.write(
                    record.tours[first : first + chunk_rows].astype(_vertex_type(n)).tobytes()
                )


def read_record(file: FilePath) -> Record:
    path = path_text(file)
    with open_seekable(path) as stream:
        try:
            return _record(stream)
        except ContentError as error:
            fault = str(error)
        # zipfile and json report damage in all these ways, OSError for a seek out of the file.
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
            fault = "the file is cut short or damaged"
    raise ValueError(f"{printable(path)}: {fault}")


def _layout(header: dict[str, Any]) -> dict[str, tuple[str, tuple[int, ...]]]:
    """The type and shape of each array but the tours."""
    k, value_type = len(header["names"]), _VALUE_TYPES[header["value_type"]]
    layout: dict[str, tuple[str, tuple[int, ...]]] = {
        "values": (value_type, (header["tours"], k)),
        "offsets": (value_type, (k,)),
        "directions": ("<f8", (header["cuts"], k)),
        "limits": ("<f8", (header["cuts"],)),
    }
    return layout if header["version"] == 1 else {**layout, "margins": ("<f8", (k,))}


def _vertex_type(n: int) -> np.dtype[Any]:
    return np.dtype("u1" if n <= 256 else "<u2" if n <= 1 << 16 else "<u4")


def _damaged(fault: str) -> ContentError:
    return ContentError(f"the file is damaged: {fault}")


def _record(stream: IO[bytes]) -> Record:
    size = stream.seek(0, 2)
    stream.seek(0)
    if stream.read(len(ZIP_MAGIC)) != ZIP_MAGIC:
        raise ContentError(_FOREIGN if size else "the file is empty")
    with zipfile.ZipFile(stream) as archive:
        if _HEADER not in archive.namelist():
            raise ContentError(f"{_FOREIGN}: the archive has no {_HEADER}")
        header = json.loads(_content(archive, _HEADER, size))
        _check_version(header)
        _check_fields(header)
        arrays: dict[str, Any] = {
            name: _array(_content(archive, f"{name}.bin", size), name, *form)
            for name, form in _layout(header).items()
        }
        best_weights = header["best_weights"] if header["version"] >= 3 else None

        def read(name: str, dtype: str, shape: tuple[int, ...]) -> NDArray[Any]:
            return _shaped(_content(archive, f"{name}.bin", size), name, dtype, shape)

        return Record(
            scenery=unpacked(header, read),
            best_weights=None if best_weights is None else tuple(best_weights),
            units=header.get("units") and tuple(header["units"]),
            tours=_tours(archive, header["tours"], header["vertices"]),
            names=tuple(header["names"]),
            labels=_labels(header["labels"]),
            sense=tuple(header["sense"]),
            certificate=_certificate(archive, header, size) if "certificate" in header else None,
            **arrays,
            **{key: header[key] for key in ("ratio", "status", "path", "eps", "min_ratio")},
        )


def _member(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    if name not in archive.namelist():
        raise _damaged(f"{name} is missing")
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _damaged(f"{name} is neither stored nor deflated")
    return member


def _content(archive: zipfile.ZipFile, name: str, archive_size: int) -> bytes:
    """A member that is not compressed, so that the file's own size limits the allocation."""
    member = _member(archive, name)
    if member.file_size > archive_size:
        raise _damaged(f"{name} claims to be larger than the whole file")
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _check_version(header: Any) -> None:
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ContentError(_FOREIGN)
    version = header.get("version")
    if type(version) is not int or version < 1:
        raise _damaged(f"its version is {quote(version)}")
    if version > _VERSION:
        raise ContentError(
            f"saved in format version {version}, newer than version {_VERSION} which this mctsp "
            "reads; upgrade mctsp"
        )


def _check_fields(header: dict[str, Any]) -> None:
    def check(key: str, kinds: tuple[type, ...], fits: Callable[[Any], bool]) -> None:
        if key not in header:
            raise _damaged(f'"{key}" is missing')
        if type(header[key]) not in kinds or not fits(header[key]):
            raise _damaged(f'"{key}" is {quote(header[key])}')

    check("tours", (int,), lambda m: m >= 1)
    check("vertices", (int,), lambda n: 1 <= n <= MAX_POINTS)
    check("cuts", (int,), lambda c: c >= 0)
    check("value_type", (str,), lambda name: name in _VALUE_TYPES)
    check("status", (str,), lambda status: status in _STATUSES)
    check("path", (bool,), lambda _: True)
    for key in ("ratio", "eps", "min_ratio"):
        check(key, (int, float), lambda share: 0 <= share <= 1)
    check("names", (list,), lambda names: all(isinstance(name, str) for name in names))
    check("names", (list,), lambda names: 1 <= len(names) == len({*names}) <= MAX_OBJECTIVES)
    check("sense", (list,), lambda sense: all(word in ("max", "min") for word in sense))
    check("sense", (list,), lambda sense: len(sense) == len(header["names"]))
    check("labels", (list, type(None)), lambda own: own is None or len(own) == header["vertices"])
    if header["version"] >= 3:
        k = len(header["names"])
        check("best_weights", (list, type(None)), lambda own: own is None or _are_weights(own, k))
    if header.get("units") is not None:
        check("units", (list,), lambda units: len(units) == len(header["names"]))
        check("units", (list,), lambda units: all(isinstance(x, str | None) for x in units))


def _are_weights(numbers: list[Any], k: int) -> bool:
    return len(numbers) == k and all(type(x) in (int, float) and abs(x) < 2**1024 for x in numbers)


def _shaped(content: bytes, name: str, dtype: str, shape: tuple[int, ...]) -> NDArray[Any]:
    if len(content) != math.prod(shape) * np.dtype(dtype).itemsize:
        raise _damaged(f"{name}.bin does not have the shape {quote(shape)}")
    return np.frombuffer(content, dtype).reshape(shape)


def _array(content: bytes, name: str, dtype: str, shape: tuple[int, ...]) -> NDArray[Any]:
    array = _shaped(content, name, dtype, shape).astype(np.dtype(dtype).newbyteorder("="))
    if name == "margins" and (array < 0).any():
        raise _damaged("margins.bin holds a negative number")
    # An infinite limit or margin says nothing, but is true.
    if (np.isnan(array) if name in ("limits", "margins") else ~np.isfinite(array)).any():
        raise _damaged(f"{name}.bin holds a number that is not finite")
    return array


def _certificate(archive: zipfile.ZipFile, header: dict[str, Any], size: int) -> Certificate:
    scalars, shapes = header["certificate"], header.get("certificate_shapes")
    absent = OPTIONAL.keys() - shapes if isinstance(shapes, dict) else ()
    layout = {name: form for name, form in LAYOUT.items() if name not in absent}
    for part, keys in ((scalars, _PROOF_KEYS), (shapes, layout)):
        if not isinstance(part, dict) or {*part} != {*keys}:
            raise _damaged("the certificate's header lacks a key, or has an unknown one")
    assert shapes is not None
    arrays, room = {}, min(size, MOST_BYTES)
    for name, (dtype, _) in layout.items():
        shape, member = shapes[name], f"certificate/{name}"
        if not isinstance(shape, list) or not all(type(x) is int and x >= 0 for x in shape):
            raise _damaged(f"{member}.bin has the shape {quote(shape)}")
        room -= _member(archive, f"{member}.bin").file_size
        if room < 0:
            raise _damaged(
                f"its certificate claims to be larger than the file, or than {MOST_BYTES:,} bytes"
            )
        content = _content(archive, f"{member}.bin", size)
        # No array has four axes, and multiplying out a long list of huge ones would be slow.
        arrays[name] = _shaped(content, member, dtype, tuple(shape[:4]))
    proof = Certificate(**scalars, arrays=arrays)
    try:
        check_form(proof, header["vertices"], len(header["names"]), header["path"])
    except ValueError as error:
        raise ContentError(str(error)) from None
    return proof


def _tours(archive: zipfile.ZipFile, m: int, n: int) -> Vertices:
    """Checked as they are unpacked, so that memory is spent only on real tours."""
    member, dtype = _member(archive, "tours.bin"), _vertex_type(n)
    if member.file_size != m * n * dtype.itemsize:
        raise _damaged(f"tours.bin does not have the shape {(m, n)}")
    blocks, chunk_rows = [], CHUNK // n
    with archive.open(member) as stream:
        for first in range(0, m, chunk_rows):
            rows = min(chunk_rows, m - first)
            block = np.frombuffer(stream.read(rows * n * dtype.itemsize), dtype).reshape(rows, n)
            if (np.sort(block, axis=1, kind="stable") != np.arange(n, dtype=dtype)).any():
                raise _damaged("a tour does not visit each vertex once")
            blocks.append(block)
    return np.concatenate(blocks, dtype=np.int32)


def _labels(encoded: list[Any] | None) -> Labels | None:
    if encoded is None:
        return None
    try:
        labels = tuple(map(decode_label, encoded))
        distinct = len(set(labels))
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
        raise _damaged("a label is of no known kind") from None
    if distinct < len(labels):
        raise _damaged("a label appears twice")
    return labels
