"""xarray's arrays become pandas' tables, so that their labels align them."""

import sys
from collections.abc import Hashable, Mapping
from typing import Any

from mctsp.inputs.frames.frame import is_a
from mctsp.inputs.titles import end_columns


def labelled_by_xarray(coords: Any) -> Any:
    """An xarray vector or table as one of pandas, which keeps its labels. All else stays."""
    if is_a(coords, "xarray", "DataArray") and coords.ndim < 3:
        return coords.to_pandas()
    return coords


def without_xarray(weights: Any) -> Any:
    """The weights with each xarray matrix as a data frame."""
    if "xarray" not in sys.modules:
        return weights
    converter = _Converter()
    if is_a(weights, "xarray", "DataArray") and weights.ndim == 3:
        matrices = weights.transpose(_objectives_dimension(weights), ...)
        return [converter.convert(matrix) for matrix in matrices]
    # One of SciPy's sparse formats is a mapping too.
    if isinstance(weights, Mapping) and not hasattr(weights, "tocoo"):
        return {key: converter.convert(part) for key, part in weights.items()}
    if type(weights) in (list, tuple):
        return [converter.convert(part) for part in weights]
    return converter.convert(weights)


class _Converter:
    """Turns xarray matrices into data frames that all have the same dimension along their rows."""

    def __init__(self) -> None:
        self._dimensions: list[Hashable] = []  # The first matrix sets those of rows and columns.

    def convert(self, part: Any) -> Any:
        if not is_a(part, "xarray", "DataArray") or part.ndim != 2:
            return part
        if not self._dimensions:
            ends = end_columns([str(name) for name in part.dims]) or (0, 1)
            self._dimensions = [part.dims[end] for end in ends]
        if set(self._dimensions) == set(part.dims):
            part = part.transpose(*self._dimensions)
        return part.to_pandas()


def _objectives_dimension(array: Any) -> Hashable:
    """The dimension that differs from the other two in its labels or its size, else the first."""
    names: tuple[Hashable, ...] = array.dims
    label_sets = [set(array[name].values.tolist()) for name in names]
    with_own_labels = [
        name
        for name, labels in zip(names, label_sets, strict=True)
        if label_sets.count(labels) == 1
    ]
    if len(with_own_labels) == 1:
        return with_own_labels[0]
    for name in names:
        if array.shape.count(array.sizes[name]) == 1:
            return name
    return names[0]
