"""Takes pandas DataFrames, without importing pandas."""

import sys
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.naming import distinct, label_order


def is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_series(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def frame_matrix(frame: Any, source: str) -> tuple[Array, Labels]:
    """A frame's matrix, its columns ordered as its rows; of objects if one dtype would round."""
    n = len(frame)
    rows = distinct(frame.index, n, f"the row labels of {source}")
    columns = distinct(frame.columns, n, f"the column labels of {source}")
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
