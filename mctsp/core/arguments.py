"""Checks of the small arguments that the public functions share."""

import math
import numbers
import operator
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

_SIGNS = {"max": 1, "min": -1}


def integer(value: Any, name: str, least: int | None = None) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def real(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if math.isnan(value):
        raise ValueError(f"{name} must be a number, not NaN")
    return float(value)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def directed(value: Any) -> bool | None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(f"directed must be True, False or None, not {value!r}")
    return None if value is None else bool(value)


def eps(value: Any) -> float:
    if not 0 <= real(value, "eps") < 1:
        raise ValueError(f"eps must be at least 0 and below 1, not {value}")
    return float(value)


def min_ratio(value: Any) -> float:
    if not 0 <= real(value, "min_ratio") <= 1:
        raise ValueError(f"min_ratio must be between 0 and 1, not {value}")
    return float(value)


def time_limit(value: Any) -> float | None:
    if value is not None and real(value, "time_limit") < 0:
        raise ValueError(f"time_limit must be None or at least 0 seconds, not {value}")
    return None if value is None or math.isinf(value) else float(value)


def seed(value: Any) -> int:
    return integer(value, "seed", 0) % 2**64


def workers(value: Any) -> int:
    count = integer(value, "workers")
    if count == -1:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if count < 1:
        raise ValueError(f"workers must be at least 1, or -1 for all cores, not {count}")
    return count


def executor(value: Any) -> Any:
    if hasattr(value, "get_executor"):
        raise TypeError(
            "executor must be an Executor; for a Dask client pass client.get_executor()"
        )
    if value is not None and (isinstance(value, type) or not hasattr(value, "submit")):
        raise TypeError(f"executor must be a concurrent.futures.Executor or None, not {value!r}")
    return value


def signs(sense: Any, k: int, names: Sequence[str] = ()) -> list[int]:
    """1 for each maximised objective and -1 for each minimised one."""
    if isinstance(sense, str):
        sense = [sense] * k
    elif isinstance(sense, Mapping):
        if set(sense) != set(names):
            raise ValueError(f"sense names {list(sense)}, but the objectives are {list(names)}")
        sense = [sense[name] for name in names]
    elif not isinstance(sense, Sequence | np.ndarray):
        raise TypeError(f"sense must be 'max', 'min' or one of them per objective, not {sense!r}")
    if len(sense) != k:
        raise ValueError(f"sense has {len(sense)} entries for {k} objectives")
    for word in sense:
        if not isinstance(word, str) or word not in _SIGNS:
            raise ValueError(f"sense must be 'max' or 'min', not {word!r}")
    return [_SIGNS[word] for word in sense]


def vertex(value: Any, name: str, n: int, labels: Sequence[Any] | None) -> int | None:
    """A label where the problem has that label, else a 0-based position."""
    if value is None:
        return None
    if labels is not None and not isinstance(value, bool | np.ndarray) and value in labels:
        return labels.index(value)
    if labels is not None and (
        not hasattr(value, "__index__") or any(isinstance(label, int) for label in labels)
    ):
        raise ValueError(f"{name}={value!r} is not one of the vertex labels")
    if not 0 <= integer(value, name) < n:
        raise ValueError(f"{name} must be a vertex from 0 to {n - 1}, not {value}")
    return operator.index(value)


def require_permutation(vertices: Sequence[int], n: int, name: str) -> None:
    counts = Counter(vertices)
    for found, count in counts.items():
        if not 0 <= found < n:
            raise ValueError(f"{name} holds vertex {found}, outside 0 to {n - 1}")
        if count > 1:
            raise ValueError(f"{name} holds vertex {found} more than once")
    if len(counts) < n:
        raise ValueError(f"{name} lacks vertex {min(set(range(n)) - set(counts))}")


def per_objective(given: Any, argument: str, names: Sequence[str]) -> dict[int, float]:
    """The numbers given, by the position of their objective."""
    if given is None:
        return {}
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if hasattr(given, "items"):  # a pandas Series is not a Mapping
        pairs = [(_objective(key, argument, names), value) for key, value in given.items()]
    elif isinstance(given, str | bytes) or not isinstance(given, Sequence):
        raise TypeError(
            f"{argument} must be a mapping by objective or have one entry for each, not {given!r}"
        )
    elif len(given) != len(names):
        raise ValueError(f"{argument} has {len(given)} entries for {len(names)} objectives")
    else:
        pairs = list(enumerate(given))
    numbers: dict[int, float] = {}
    for objective, value in pairs:
        if objective in numbers:
            raise ValueError(f"{argument} gives {names[objective]!r} twice")
        if value is not None:
            number = real(value, f"{argument}[{names[objective]!r}]")
            numbers[objective] = int(value) if isinstance(value, int | np.integer) else number
    return numbers


def _objective(key: Any, argument: str, names: Sequence[str]) -> int:
    if isinstance(key, str) and key in names:
        return names.index(key)
    if isinstance(key, int | np.integer) and not isinstance(key, bool) and 0 <= key < len(names):
        return int(key)
    raise ValueError(f"{argument} names {key!r}, but the objectives are {list(names)}")
