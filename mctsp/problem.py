"""The weights of an instance with their names and labels, from whatever form the user has."""

from __future__ import annotations

import numbers
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_VERTICES = 20_000
MAX_OBJECTIVES = 16
MAX_WEIGHTS = 10**9

Array = NDArray[Any]
Labels = tuple[Hashable, ...]


def check_size(k: int, n: int) -> None:
    """Raise ValueError unless k objectives over n vertices are within the limits."""
    if k < 1 or n < 1:
        raise ValueError("at least one objective and one vertex are needed")
    if n > MAX_VERTICES:
        raise ValueError(f"{n:,} vertices are more than the limit of {MAX_VERTICES:,}")
    if k > MAX_OBJECTIVES:
        raise ValueError(f"{k:,} objectives are more than the limit of {MAX_OBJECTIVES}")
    if k * n * n > MAX_WEIGHTS:
        raise ValueError(f"{k * n * n:,} weights are more than the limit of {MAX_WEIGHTS:,}")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Weights of shape (k, n, n), k objective names, and n vertex labels or None.

    `weights` takes every form that `solve` takes. `names` and `labels` replace any that it has.
    """

    weights: Array
    names: tuple[str, ...]
    labels: Labels | None

    def __init__(
        self,
        weights: Any,
        names: Iterable[str] | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        array, own_names, own_labels = _unpack(weights, "weights")
        k, n, _ = array.shape
        if names is None:
            names = own_names or [f"w{i}" for i in range(k)]
        names = _distinct(names, k, "names")
        if not all(isinstance(name, str) for name in names):
            raise TypeError("names must be strings")
        labels = own_labels if labels is None else _distinct(labels, n, "labels")
        object.__setattr__(self, "weights", array)
        object.__setattr__(self, "names", names)
        object.__setattr__(self, "labels", labels)

    def __repr__(self) -> str:
        kind = f"{self.weights.dtype}{'' if self.labels is None else ', labelled'}"
        return f"Problem(n={self.weights.shape[1]}, names={self.names}, {kind})"


def as_problem(weights: Any, argument: str = "weights") -> Problem:
    """Bring `weights` into one form; errors call it `argument`.

    A numeric array is only viewed: it keeps its dtype, byte order, layout and diagonal, and its
    entries are not checked.
    """
    return weights if isinstance(weights, Problem) else Problem(*_unpack(weights, argument))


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


def align(
    matrices: Sequence[Array], labels: Sequence[Labels | None], sources: Sequence[str]
) -> tuple[Array, Labels | None]:
    """Stack square matrices without loss, in the vertex order of the first that has labels."""
    first = next((i for i, own in enumerate(labels) if own is not None), 0)
    wanted, n = labels[first], len(matrices[first])
    ordered = list(matrices)
    for i, (own, source) in enumerate(zip(labels, sources, strict=True)):
        if own is not None and wanted is not None and own != wanted:
            order = label_order(own, wanted, source, sources[first])
            if order != list(range(n)) and None in labels:
                raise ValueError(
                    f"{sources[labels.index(None)]} has no labels, so its order is unknown: "
                    f"{sources[first]} and {source} order the vertices differently"
                )
            ordered[i] = matrices[i][np.ix_(order, order)]
        elif len(matrices[i]) != n:
            raise ValueError(f"{source} has {len(matrices[i])} vertices, {sources[first]} has {n}")
    return _stack(ordered, sources), None if wanted == tuple(range(n)) else wanted


def _stack(matrices: Sequence[Array], sources: Sequence[str]) -> Array:
    if len(matrices) == 1:
        return matrices[0][np.newaxis]
    dtype = np.result_type(*(matrix.dtype for matrix in matrices))
    if dtype.kind == "f" and all(matrix.dtype.kind != "f" for matrix in matrices):
        dtype = np.dtype(np.int64)  # NumPy would join uint64 and int64 as floats
    stacked = np.empty((len(matrices), *matrices[0].shape), dtype)
    for target, matrix, source in zip(stacked, matrices, sources, strict=True):
        target[...] = matrix
        if matrix.dtype.kind in "iu" and matrix.itemsize == 8 and matrix.dtype != dtype:
            with np.errstate(invalid="ignore"):
                changed = (target.astype(matrix.dtype) != matrix) | ((target < 0) != (matrix < 0))
            _refuse_entries(changed, source, f"is too large to keep exactly as {dtype}")
    return stacked


def _refuse_entries(bad: Array, source: str, fault: str) -> None:
    np.fill_diagonal(bad, False)
    if bad.any():
        row, column = divmod(int(bad.argmax()), len(bad))
        raise ValueError(f"{source}: entry ({row}, {column}) {fault}")


def _distinct(items: Iterable[Any], count: int, what: str) -> tuple[Any, ...]:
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


def _is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _shape(value: Any, source: str) -> tuple[int, ...]:
    """The shape as the first items tell it, so that limits are checked before anything is built."""
    shape: list[int] = []
    while _is_list(value) and len(shape) < 4:
        shape.append(len(value))
        value = value[0] if len(value) else None
    if hasattr(value, "toarray"):
        raise TypeError(f"{source}: a sparse matrix is not taken; toarray() makes absent edges 0")
    return (*shape, *(np.shape(value) if hasattr(value, "__array__") else ()))


def _check_shape(k: int, shape: tuple[int, ...], source: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{source} must be a square matrix, not of shape {shape}")
    try:
        check_size(k, shape[0])
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def _unpack(weights: Any, argument: str) -> tuple[Array, tuple[str, ...] | None, Labels | None]:
    if isinstance(weights, Problem):
        return weights.weights, weights.names, weights.labels
    names = None
    if isinstance(weights, Mapping):
        parts = {f"{argument}[{key!r}]": matrix for key, matrix in weights.items()}
        if not parts:
            raise ValueError(f"{argument} is empty")
        names = _distinct(map(str, weights), len(weights), f"the keys of {argument}")
    else:
        weights = _objectives_first(weights, argument)
        if type(weights) is np.ndarray and weights.ndim == 3 and weights.dtype.kind in "biuf":
            return weights, None, None
        parts = {f"{argument}[{i}]": matrix for i, matrix in enumerate(weights)}
        if len(parts) == 1:
            parts = {argument: weights[0]}
    for source, matrix in parts.items():
        _check_shape(len(parts), _shape(matrix, source), source)
    matrices, labels = zip(*(_matrix(part, source) for source, part in parts.items()), strict=True)
    stacked, common = align(matrices, labels, list(parts))
    return stacked, names, common


def _objectives_first(weights: Any, argument: str) -> Any:
    """A sequence or array whose items are the matrices."""
    if hasattr(weights, "__array__"):
        if not _is_frame(weights) and not np.ma.isMaskedArray(weights):
            weights = np.asarray(weights)
            if weights.ndim == 1 and weights.dtype == object:
                weights = list(weights)
    elif not _is_list(weights) and not hasattr(weights, "toarray"):
        if isinstance(weights, str | bytes | Set) or not isinstance(weights, Iterable):
            raise TypeError(f"{argument} must hold matrices of numbers, not be {weights!r:.40}")
        weights = list(islice(weights, MAX_VERTICES + 1))
    shape = _shape(weights, argument)
    if len(shape) == 2:
        return [weights]
    if len(shape) != 3:
        raise ValueError(f"{argument} must have shape (k, n, n) or (n, n), not {shape}")
    if shape[0] == shape[1] != shape[2] and (
        isinstance(weights, np.ndarray) or _is_list(weights[0])
    ):
        _check_shape(shape[2], shape[:2], argument)
        array = weights if isinstance(weights, np.ndarray) else _objects(weights, shape, argument)
        return np.moveaxis(array, 2, 0)
    _check_shape(shape[0], shape[1:], f"{argument}[0]")
    return weights


def _objects(nested: Any, shape: tuple[int, ...], source: str) -> Array:
    try:
        array = np.array(nested, dtype=object)
    except ValueError:
        array = np.empty(0, dtype=object)
    if array.shape != shape:
        raise ValueError(f"{source} has rows of different lengths")
    return array


def _matrix(matrix: Any, source: str) -> tuple[Array, Labels | None]:
    labels = None
    if _is_frame(matrix):
        matrix, labels = _frame(matrix, source)
    elif np.ma.isMaskedArray(matrix):
        _refuse_entries(np.ma.getmaskarray(matrix).copy(), source, "is masked")
    elif _is_list(matrix):
        # Through objects, or an infinite diagonal would turn large integers into rounded floats.
        rows = [row.tolist() if np.ma.isMaskedArray(row) else row for row in matrix]
        matrix = _objects(rows, (len(rows), len(rows)), source)
    array = np.asarray(matrix)
    if array.dtype == object:
        array = _numbers(array.copy(), source)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{source} must hold real numbers, not {array.dtype}")
    return array, labels


def _frame(frame: Any, source: str) -> tuple[Array, Labels]:
    n = len(frame)
    rows = _distinct(frame.index, n, f"the row labels of {source}")
    columns = _distinct(frame.columns, n, f"the column labels of {source}")
    default = tuple(range(n))
    if default in (rows, columns) and set(map(str, rows)) != set(map(str, columns)):
        rows = columns if rows == default else rows  # only one axis has been given labels
    elif rows != columns:
        order = label_order(columns, rows, f"the columns of {source}", "its rows")
        frame = frame.iloc[:, order]
    dtypes = set(frame.dtypes)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in dtypes):
        array = frame.to_numpy()
        only_integers = all(dtype.kind != "f" for dtype in dtypes)
        if len(dtypes) == 1 or (not only_integers and not (np.abs(array) >= 2**53).any()):
            return array, rows
    return frame.to_numpy(dtype=object), rows


def _numbers(cells: Array, source: str) -> Array:
    """Python objects as int64 if all off the diagonal are integers, else as float64."""
    np.fill_diagonal(cells, 0)
    kinds = set(map(type, cells.flat))
    integers = {kind for kind in kinds if issubclass(kind, numbers.Integral | np.bool_)}
    real = (numbers.Real, getattr(sys.modules.get("decimal"), "Decimal", float))
    others = {kind for kind in kinds - integers if not issubclass(kind, real)}
    if others:
        (row, column), cell = next(
            item for item in np.ndenumerate(cells) if type(item[1]) in others
        )
        raise TypeError(f"{source}: entry ({row}, {column}) is {cell!r:.40}, not a real number")
    try:
        if kinds == integers:
            # int() first, because NumPy casts its own unsigned scalars with wrap-around.
            exact = np.fromiter(map(int, cells.flat), np.int64, cells.size)
            return exact.reshape(cells.shape)
        array = cells.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{source} holds a number too large for 64 bits") from None
    rounded = np.abs(array) >= 2**53
    rounded[rounded] = [type(x) in integers and int(x) != float(x) for x in cells[rounded]]
    _refuse_entries(rounded, source, "is too large to keep exactly as float64")
    return array
