"""The JSON header of a saved front: what it holds, and the checks on one that is read."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, get_args

from mctsp.checker.records import LAYOUT, MAY_BE_ABSENT, OPTIONAL, TYPES, Certificate
from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.padding import has_padding
from mctsp.core.size_caps import MAX_POINTS
from mctsp.core.words import Status
from mctsp.inputs.objectives import KINDS
from mctsp.reading.objective import ContentError, quote
from mctsp.writing.labels import encode_label
from mctsp.writing.record import Record

Header = dict[str, Any]

NOT_A_FRONT = "not a front saved by mctsp"
# The first versions of the format that hold these fields.
FIRST_WITH_MARGINS = 2
FIRST_WITH_BEST_WEIGHTS = 3
DTYPE_OF_VALUE_TYPE = {"int64": "<i8", "float64": "<f8"}

_FORMAT = "mctsp-front"
_VERSION = 4
_STATUSES = get_args(Status)
_CERTIFICATE_KEYS = [field.name for field in fields(Certificate) if field.name != "arrays"]
_BEYOND_FLOATS = 2**1024  # Every finite float is less, but JSON's integers need not be.


def header_of(record: Record, scenery_entries: Header) -> Header:
    m, n = record.tours.shape
    labels = None
    if record.labels is not None:
        labels = [encode_label(label) for label in record.labels]
    header = {
        "format": _FORMAT,
        "version": _oldest_version_for(record),
        "tours": m,
        "vertices": n,
        "cuts": len(record.limits),
        "value_type": "float64" if record.values.dtype.kind == "f" else "int64",
        "ratio": float(record.ratio),
        "status": record.status,
        "eps": float(record.eps),
        "min_ratio": float(record.min_ratio),
        "path": bool(record.path),
        "directed": bool(record.directed),
        "sense": record.sense,
        "names": record.names,
        "labels": labels,
        "best_weights": record.best_weights,
        "units": record.units,
        **scenery_entries,
    }
    if record.kinds is not None:
        header["kinds"] = record.kinds
    if has_padding(record.tours):
        header["padded"] = True
    certificate = record.certificate
    if certificate is not None:
        header["certificate"] = {key: getattr(certificate, key) for key in _CERTIFICATE_KEYS}
        header["certificate_shapes"] = {
            name: certificate.arrays[name].shape for name in TYPES if name in certificate.arrays
        }
    return header


def check_header(header: Any) -> None:
    """Raises ContentError unless the front's own entries have the right types and ranges."""
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise ContentError(NOT_A_FRONT)
    _check_version(header.get("version"))
    _check_entries(header)


def check_certificate_keys(header: Header) -> None:
    """Raises ContentError unless the certificate has all keys that it needs, and no others."""
    scalars = header["certificate"]
    shapes = header.get("certificate_shapes")
    has_scalars = isinstance(scalars, dict) and set(scalars) == set(_CERTIFICATE_KEYS)
    needed_arrays = LAYOUT.keys() - OPTIONAL.keys() - set(MAY_BE_ABSENT)
    has_shapes = isinstance(shapes, dict) and needed_arrays <= shapes.keys() <= TYPES.keys()
    if not (has_scalars and has_shapes):
        raise damaged("the certificate's header lacks a key, or has an unknown one")


def damaged(fault: str) -> ContentError:
    return ContentError(f"the file is damaged: {fault}")


def _oldest_version_for(record: Record) -> int:
    """A front that needs nothing new is saved so that earlier releases can open it too."""
    proof = record.certificate
    has_new_proof = proof is not None and (proof.has_groups or proof.has_optional)
    if has_new_proof or record.kinds is not None or has_padding(record.tours):
        return _VERSION
    return FIRST_WITH_BEST_WEIGHTS


def _check_version(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise damaged(f"its version is {quote(version)}")
    if version > _VERSION:
        raise ContentError(
            f"saved in format version {version}, newer than version {_VERSION} which this mctsp "
            "reads; upgrade mctsp"
        )


def _check_entries(header: Header) -> None:
    def check(key: str, types: tuple[type, ...], is_valid: Callable[[Any], bool]) -> None:
        if key not in header:
            raise damaged(f'"{key}" is missing')
        if type(header[key]) not in types or not is_valid(header[key]):
            raise damaged(f'"{key}" is {quote(header[key])}')

    check("tours", (int,), lambda m: m >= 1)
    check("vertices", (int,), lambda n: 1 <= n <= MAX_POINTS)
    check("cuts", (int,), lambda count: count >= 0)
    check("value_type", (str,), lambda name: name in DTYPE_OF_VALUE_TYPE)
    check("status", (str,), lambda status: status in _STATUSES)
    check("path", (bool,), lambda _: True)
    if "directed" in header:
        check("directed", (bool,), lambda _: True)
    if "padded" in header:
        check("padded", (bool,), lambda _: header["version"] >= _VERSION)
    for key in ("ratio", "eps", "min_ratio"):
        check(key, (int, float), lambda share: 0 <= share <= 1)
    check("names", (list,), _are_names)

    k = len(header["names"])
    n = header["vertices"]
    list_or_null = (list, type(None))
    check("sense", (list,), lambda sense: _has_items(sense, k, _is_sense))
    check("labels", list_or_null, lambda labels: labels is None or len(labels) == n)
    if header["version"] >= FIRST_WITH_BEST_WEIGHTS:
        check(
            "best_weights",
            list_or_null,
            lambda weights: weights is None or _has_items(weights, k, _is_weight),
        )
    if header.get("units") is not None:
        check("units", (list,), lambda units: _has_items(units, k, _is_unit))
    if header.get("kinds") is not None:
        check("kinds", (list,), lambda kinds: _has_items(kinds, k, lambda kind: kind in KINDS))


def _are_names(names: list[Any]) -> bool:
    if not all(isinstance(name, str) for name in names):
        return False
    are_distinct = len(set(names)) == len(names)
    return are_distinct and 1 <= len(names) <= MAX_OBJECTIVES


def _has_items(items: list[Any], count: int, is_valid: Callable[[Any], bool]) -> bool:
    return len(items) == count and all(map(is_valid, items))


def _is_sense(item: Any) -> bool:
    return item in ("max", "min")


def _is_weight(item: Any) -> bool:
    return type(item) in (int, float) and abs(item) < _BEYOND_FLOATS


def _is_unit(item: Any) -> bool:
    return isinstance(item, str | None)
