"""Vertex labels as JSON and back. Only the kinds listed here are ever built from a file."""

import json
import math
import sys
from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.extras import require


class _Kind(NamedTuple):
    """How the labels of one class are saved as a list of simpler labels, and built from it again.

    The class is given by name, so that a module such as pandas is only imported if it is needed.
    """

    module: str
    class_name: str
    parts: Callable[[Any], Iterable[Any]]
    build: Callable[..., Any] = lambda cls, *parts: cls(*parts)


def _text(label: Any) -> list[str]:
    return [str(label)]


def _iso_text(label: Any) -> list[str]:
    return [label.isoformat()]


def _iso_kind(class_name: str) -> _Kind:
    return _Kind("datetime", class_name, _iso_text, lambda cls, text: cls.fromisoformat(text))


def _numpy_time_kind(class_name: str) -> _Kind:
    return _Kind(
        "numpy",
        class_name,
        lambda time: [time.astype(np.int64), *np.datetime_data(time.dtype)],
        lambda cls, count, unit, step: cls(count, (unit, step)),
    )


# The keys are the tags in a saved file. The first kind that fits a label is taken, so a subclass
# comes before its base.
_KINDS = {
    "float": _Kind("builtins", "float", _text),
    "complex": _Kind("builtins", "complex", lambda x: [x.real, x.imag]),
    "bytes": _Kind("builtins", "bytes", lambda x: [x.hex()], lambda cls, x: cls.fromhex(x)),
    "tuple": _Kind("builtins", "tuple", list, lambda cls, *items: items),
    "frozenset": _Kind("builtins", "frozenset", list, lambda cls, *items: cls(items)),
    "pandas_timestamp": _Kind("pandas", "Timestamp", _iso_text),
    "pandas_timedelta": _Kind("pandas", "Timedelta", lambda x: [x.to_timedelta64()]),
    "pandas_period": _Kind(
        "pandas",
        "Period",
        lambda x: [x.ordinal, x.freqstr],
        lambda cls, ordinal, freq: cls(ordinal=ordinal, freq=freq),
    ),
    "pandas_interval": _Kind("pandas", "Interval", lambda x: [x.left, x.right, x.closed]),
    "datetime": _iso_kind("datetime"),
    "date": _iso_kind("date"),
    "time": _iso_kind("time"),
    "timedelta": _Kind("datetime", "timedelta", lambda x: [x.days, x.seconds, x.microseconds]),
    "datetime64": _numpy_time_kind("datetime64"),
    "timedelta64": _numpy_time_kind("timedelta64"),
    "decimal": _Kind("decimal", "Decimal", _text),
    "fraction": _Kind(
        "fractions", "Fraction", lambda x: x.as_integer_ratio(), lambda cls, p, q: cls(p, q)
    ),
    "uuid": _Kind("uuid", "UUID", _text),
    "posix_path": _Kind("pathlib", "PurePosixPath", _text),
    "windows_path": _Kind("pathlib", "PureWindowsPath", _text),
}


def same_label(one: Any, other: Any) -> bool:
    """Whether two labels are equal, where NaN equals NaN."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(same_label, one, other))
    if all(isinstance(label, float) and math.isnan(label) for label in (one, other)):
        return True
    equal = one is other or one == other
    # Comparing with pandas' NA or with an array gives no truth value, which counts as unequal.
    return isinstance(equal, bool | np.bool_) and bool(equal)


def is_plain(label: object) -> bool:
    """Whether JSON can hold the label as it is."""
    if isinstance(label, float):
        return math.isfinite(label)
    return label is None or isinstance(label, str | int)


def encode_label(label: Hashable) -> Any:
    """The label in a form that JSON holds. Raises TypeError if it would not be read back equal."""
    if type(label) in (str, int):
        return label
    try:
        encoded = _encoded(label)
        read_back = decode_label(json.loads(json.dumps(encoded)))
        if same_label(label, read_back):
            return encoded
    except (TypeError, ValueError):
        pass
    raise TypeError(
        f"the label {label!r:.60} ({type(label).__name__}) cannot be saved; save a copy with "
        "text labels: dataclasses.replace(front, labels=tuple(map(str, front.labels)))"
    )


def decode_label(encoded: Any) -> Any:
    if is_plain(encoded):
        return encoded
    tag, *parts = encoded
    kind = _KINDS[tag]
    module = require(kind.module, f"a label of the kind {kind.class_name}")
    cls = getattr(module, kind.class_name)
    return kind.build(cls, *map(decode_label, parts))


def _encoded(label: Any) -> Any:
    # NumPy's scalars become Python's, except for times, which could lose their unit.
    if isinstance(label, np.generic) and not isinstance(label, np.datetime64 | np.timedelta64):
        label = label.item()
    if is_plain(label):
        return label
    for tag, kind in _KINDS.items():
        # No label can be of a class whose module has not been imported.
        cls = getattr(sys.modules.get(kind.module), kind.class_name, None)
        if cls is not None and isinstance(label, cls):
            return [tag, *map(_encoded, kind.parts(label))]
    raise TypeError
