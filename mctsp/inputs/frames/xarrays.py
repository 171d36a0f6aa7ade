"""xarray's arrays become pandas' tables, so that their labels align them."""

import sys
from collections.abc import Hashable, Mapping
from typing import Any

from mctsp.inputs.frames.frame import is_a
from mctsp.inputs.titles import end_columns


def labelled_by_xarray(coords: Any) -> Any:
    """A vector or a table of xarray's as one of pandas', so that it keeps its labels."""
    return coords.to_pandas() if is_a(coords, "xarray", "DataArray") and coords.ndim < 3 else coords


def without_xarray(weights: Any) -> Any:
    """Turns each matrix of xarray's into a data frame, with the same dimension along its rows."""
    dimensions: list[Hashable] = []

    def converted(array: Any) -> Any:
        if not is_a(array, "xarray", "DataArray") or array.ndim != 2:
            return array
        if not dimensions:
            ends = end_columns(list(map(str, array.dims))) or (0, 1)
            dimensions.extend(array.dims[end] for end in ends)
        return (
            array.transpose(*dimensions) if {*dimensions} == {*array.dims} else array
        ).to_pandas()

    if "xarray" not in sys.modules:
        return weights
    if is_a(weights, "xarray", "DataArray") and weights.ndim == 3:
        return list(map(converted, weights.transpose(_objectives_dimension(weights), ...)))
    if isinstance(weights, Mapping) and not hasattr(weights, "tocoo"):
        return {key: converted(part) for key, part in weights.items()}
    return list(map(converted, weights)) if type(weights) in (list, tuple) else converted(weights)


def _objectives_dimension(array: Any) -> Hashable:
    """The one whose labels differ from those of the other two, or else the first."""
    labels = [set(array[name].values.tolist()) for name in array.dims]
    alone = [name for name, own in zip(array.dims, labels, strict=True) if labels.count(own) == 1]
    sizes = [name for name in array.dims if array.shape.count(array.sizes[name]) == 1]
    found: Hashable = next(iter(alone if len(alone) == 1 else sizes), array.dims[0])
    return found
