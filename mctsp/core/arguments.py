"""Checks of the small arguments that the public functions share.

Most functions are named after an argument or its type. They return the value in the form that the
package works with, or raise a TypeError or a ValueError that names the argument.
"""

import math
import numbers
import operator
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

_SIGNS = {"max": 1, "min": -1}
_ALL_CORES = -1  # as a number of workers
_SEEDS = 2**64  # The kernels' random generator has a state of 64 bits.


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
    if value is None:
        return None
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"directed must be True, False or None, not {value!r}")
    return bool(value)


def eps(value: Any) -> float:
    if not 0 <= real(value, "eps") < 1:
        raise ValueError(f"eps must be at least 0 and below 1, not {value}")
    return float(value)


def min_ratio(value: Any) -> float:
    if not 0 <= real(value, "min_ratio") <= 1:
        raise ValueError(f"min_ratio must be between 0 and 1, not {value}")
    return float(value)


def time_limit(value: Any) -> float | None:
    """The seconds, or None for no limit, which infinity also stands for."""
    if value is None:
        return None
    seconds = real(value, "time_limit")
    if seconds < 0:
        raise ValueError(f"time_limit must be None or at least 0 seconds, not {value}")
    return None if math.isinf(seconds) else seconds


def seed(value: Any) -> int:
    return integer(value, "seed", least=0) % _SEEDS


def workers(value: Any) -> int:
    count = integer(value, "workers")
    if count == _ALL_CORES:
        return _available_cores()
    if count < 1:
        raise ValueError(f"workers must be at least 1, or -1 for all cores, not {count}")
    return count


def _available_cores() -> int:
    """The cores that this process may use, or all cores where the system cannot tell."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    cores = os.cpu_count()
    return 1 if cores is None else cores


def executor(value: Any) -> Any:
    if value is None:
        return None
    if hasattr(value, "get_executor"):
        raise TypeError(
            "executor must be an Executor; for a Dask client pass client.get_executor()"
        )
    if isinstance(value, type) or not hasattr(value, "submit"):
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
    """The position of a vertex that is given by its label, or else by its 0-based position."""
    if value is None:
        return None
    if labels is not None:
        if not isinstance(value, bool | np.ndarray) and value in labels:
            return labels.index(value)
        # Among integer labels, another integer is more likely a wrong label than a position.
        has_integer_labels = any(isinstance(label, int) for label in labels)
        if has_integer_labels or not hasattr(value, "__index__"):
            raise ValueError(f"{name}={value!r} is not one of the vertex labels")
    position = integer(value, name)
    if not 0 <= position < n:
        raise ValueError(f"{name} must be a vertex from 0 to {n - 1}, not {value}")
    return position


def require_permutation(vertices: Sequence[int], n: int, name: str) -> None:
    """Raises ValueError unless each of the vertices 0 to n - 1 occurs exactly once."""
    counts = Counter(vertices)
    for found, count in counts.items():
        if not 0 <= found < n:
            raise ValueError(f"{name} holds vertex {found}, outside 0 to {n - 1}")
        if count > 1:
            raise ValueError(f"{name} holds vertex {found} more than once")
    if len(counts) < n:
        missing = set(range(n)) - set(counts)
        raise ValueError(f"{name} lacks vertex {min(missing)}")


def per_objective(
    given: Any,
    argument: str,
    names: Sequence[str],
    convert: Callable[[int, Any], Any] | None = None,
) -> dict[int, float]:
    """The numbers of a mapping or a sequence, by the position of their objective.

    An entry of None is left out. Integers stay integers, since a float could round them. `convert`
    may turn an objective's entry into a number first.
    """
    if given is None:
        return {}
    number_of_objective: dict[int, float] = {}
    for objective, value in _entries(given, argument, names):
        if objective in number_of_objective:
            raise ValueError(f"{argument} gives {names[objective]!r} twice")
        if value is None:
            continue
        if convert is not None:
            value = convert(objective, value)
        number = real(value, f"{argument}[{names[objective]!r}]")
        if isinstance(value, int | np.integer):
            number = int(value)
        number_of_objective[objective] = number
    return number_of_objective


def _entries(given: Any, argument: str, names: Sequence[str]) -> list[tuple[int, Any]]:
    """The values of a mapping or a sequence, each with the position of its objective."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if hasattr(given, "items"):  # A pandas Series has items, but is not a Mapping.
        return [(_objective(key, argument, names), value) for key, value in given.items()]
    if isinstance(given, str | bytes) or not isinstance(given, Sequence):
        raise TypeError(
            f"{argument} must be a mapping by objective or have one entry for each, not {given!r}"
        )
    if len(given) != len(names):
        raise ValueError(f"{argument} has {len(given)} entries for {len(names)} objectives")
    return list(enumerate(given))


def _objective(key: Any, argument: str, names: Sequence[str]) -> int:
    """The position of an objective that is given by its name or its position."""
    if isinstance(key, str) and key in names:
        return names.index(key)
    is_integer = isinstance(key, int | np.integer) and not isinstance(key, bool)
    if is_integer and 0 <= key < len(names):
        return int(key)
    raise ValueError(f"{argument} names {key!r}, but the objectives are {list(names)}")
