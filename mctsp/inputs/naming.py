"""Checks the names of objectives and the labels of vertices, and matches two sets of labels."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Labels

_NUMPY_SCALARS = (np.integer, np.floating, np.bool_, np.character)


def default_names(k: int) -> tuple[str, ...]:
    return tuple(f"w{i}" for i in range(k))


def numbered_names(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after those that occur more than once: cost_0, cost_1."""
    counts = Counter(names)
    taken = set(names)
    unique = []
    for name in names:
        if counts[name] > 1:
            number = 0
            while f"{name}_{number}" in taken:
                number += 1
            name = f"{name}_{number}"
            taken.add(name)
        unique.append(name)
    return tuple(unique)


def checked_names(names: Iterable[str], k: int) -> tuple[str, ...]:
    checked = distinct(names, k, "names")
    if not all(isinstance(name, str) for name in checked):
        raise TypeError("names must be strings")
    return checked


def distinct(items: Iterable[Any], count: int, what: str) -> tuple[Any, ...]:
    """The items as Python objects. Raises unless there are `count` of them, all different."""
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"{what} must be a sequence, not {type(items).__name__}")
    plain = tuple(map(_as_python_object, items))
    if len(plain) != count:
        raise ValueError(f"{what}: expected {count}, got {len(plain)}")
    if not all(isinstance(item, Hashable) for item in plain):
        raise TypeError(f"{what} must be hashable")
    commonest, occurrences = Counter(plain).most_common(1)[0]
    if occurrences > 1:
        raise ValueError(f"{what}: {commonest!r} appears more than once")
    return plain


def _as_python_object(item: Any) -> Any:
    # NumPy's dates and durations stay, since item() turns those with nanoseconds into integers.
    if isinstance(item, _NUMPY_SCALARS) and not isinstance(item, np.timedelta64):
        return item.item()
    return item


def label_order(labels: Labels, wanted: Labels, source: str, other: str) -> list[int]:
    """For each wanted label, its position in `labels`. Raises unless both hold the same labels.

    Error messages call the owner of `labels` `source`, and the owner of `wanted` `other`.
    """
    keys, wanted_keys = _comparable(labels, wanted)
    unmatched = {key: position for position, key in enumerate(keys)}
    for label, key in zip(wanted, wanted_keys, strict=True):
        if key not in unmatched:
            raise ValueError(f"label {label!r} is in {other} but not in {source}")
    order = [unmatched.pop(key) for key in wanted_keys]
    if unmatched:
        extra = labels[min(unmatched.values())]
        raise ValueError(f"label {extra!r} is in {source} but not in {other}")
    return order


def _comparable(first: Labels, second: Labels) -> tuple[Labels, Labels]:
    """Both sets of labels, as text if they differ otherwise and stay distinct as text.

    A CSV file read by pandas has the numbers 1, 2 as row labels and "1", "2" as column labels.
    """
    if set(first) == set(second):
        return first, second
    first_texts = tuple(map(str, first))
    second_texts = tuple(map(str, second))
    if len(set(first_texts)) == len(first) and len(set(second_texts)) == len(second):
        return first_texts, second_texts
    return first, second
