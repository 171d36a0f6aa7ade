"""Checks the names of objectives and the labels of vertices, and matches two sets of labels."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Labels


def default_names(k: int) -> tuple[str, ...]:
    return tuple(f"w{i}" for i in range(k))


def numbered_names(names: Sequence[str]) -> tuple[str, ...]:
    """Number the names that occur more than once: cost_0, cost_1."""
    counts, taken, unique = Counter(names), set(names), []
    for name in names:
        if counts[name] > 1:
            name = next(new for i in range(len(taken) + 1) if (new := f"{name}_{i}") not in taken)
            taken.add(name)
        unique.append(name)
    return tuple(unique)


def checked_names(names: Iterable[str], k: int) -> tuple[str, ...]:
    checked = distinct(names, k, "names")
    if not all(isinstance(name, str) for name in checked):
        raise TypeError("names must be strings")
    return checked


def distinct(items: Iterable[Any], count: int, what: str) -> tuple[Any, ...]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise TypeError(f"{what} must be a sequence, not {type(items).__name__}")
    # Dates and durations stay as they are: item() turns those with nanoseconds into integers.
    scalars = np.integer | np.floating | np.bool_ | np.character
    plain = tuple(
        item.item() if isinstance(item, scalars) and not isinstance(item, np.timedelta64) else item
        for item in items
    )
    if len(plain) != count:
        raise ValueError(f"{what}: expected {count}, got {len(plain)}")
    if not all(isinstance(item, Hashable) for item in plain):
        raise TypeError(f"{what} must be hashable")
    [(commonest, times)] = Counter(plain).most_common(1)
    if times > 1:
        raise ValueError(f"{what}: {commonest!r} appears more than once")
    return plain


def label_order(labels: Labels, wanted: Labels, source: str, other: str) -> list[int]:
    """The position in `labels` (those of `source`) of each of `wanted` (those of `other`)."""
    texts, wanted_texts = tuple(map(str, labels)), tuple(map(str, wanted))
    keys, wanted_keys = labels, wanted
    # A CSV file read by pandas has the numbers 1, 2 as row labels and "1", "2" as column labels.
    if set(labels) != set(wanted) and len({*texts}) + len({*wanted_texts}) == len(labels + wanted):
        keys, wanted_keys = texts, wanted_texts
    position = {key: i for i, key in enumerate(keys)}
    for label, key in zip(wanted, wanted_keys, strict=True):
        if key not in position:
            raise ValueError(f"label {label!r} is in {other} but not in {source}")
    order = [position.pop(key) for key in wanted_keys]
    if position:
        raise ValueError(
            f"label {labels[min(position.values())]!r} is in {source} but not in {other}"
        )
    return order
