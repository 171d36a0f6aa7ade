"""One view of the tables of pandas, polars, pyarrow and whatever else narwhals knows."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.entries import EXACT_FLOAT_LIMIT, REAL_KINDS, is_nan
from mctsp.inputs.naming import distinct, label_order

# These classes are read as they are, and the tables of other libraries are converted to them.
_TABLES = {
    "pandas": ("DataFrame",),
    "polars": ("DataFrame", "LazyFrame"),
    "pyarrow": ("Table", "RecordBatch"),
}


def is_frame(value: object) -> bool:
    if _is_read_directly(value) or is_a(value, "dask.dataframe", "DataFrame"):
        return True
    return _by_narwhals(value) is not None


def in_memory(value: Any) -> Any:
    """A wrapped or lazy table or series as one of pandas, polars or pyarrow. All else stays."""
    if any(is_a(value, "narwhals", name) for name in ("DataFrame", "LazyFrame", "Series")):
        value = value.to_native()
    # Collecting through narwhals would drop the index, which holds the labels.
    if any(is_a(value, "dask.dataframe", name) for name in ("DataFrame", "Series")):
        return value.compute()
    if _is_read_directly(value):
        return value
    table = _by_narwhals(value)
    if table is None:
        return value
    if is_a(table, "narwhals", "LazyFrame"):
        return table.collect().to_native()
    return table.to_pandas() if table.implementation.is_pandas_like() else table.to_arrow()


def _is_read_directly(value: object) -> bool:
    for module, class_names in _TABLES.items():
        if any(is_a(value, module, name) for name in class_names):
            return True
    return False


def _by_narwhals(value: Any) -> Any:
    """The value as a narwhals frame, or None if narwhals does not know it as a table."""
    if not hasattr(type(value), "columns"):
        return None
    import narwhals  # It is slow to import, and most calls need no frame.

    table = narwhals.from_native(value, pass_through=True)
    return table if isinstance(table, narwhals.DataFrame | narwhals.LazyFrame) else None


def is_series(value: object) -> bool:
    return is_a(value, "pandas", "Series")


def is_a(value: object, module: str, name: str) -> bool:
    """Whether the value is an instance of `module.name`, without importing that module."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


class Frame:
    """A table of any library, whose columns are addressed by position.

    Only a table from pandas has an `index`, which is None otherwise. The `titles` need be neither
    distinct nor strings.
    """

    def __init__(self, native: Any, titles: Sequence[Hashable], index: Any = None) -> None:
        import narwhals  # It is slow to import, and most calls need no frame.

        self._narwhals = narwhals
        self._table = narwhals.from_native(native, eager_only=True)
        self._names = self._table.columns
        self.titles = list(titles)
        self.index = index
        self.shape = (len(self._table), len(self.titles))

    @property
    def texts(self) -> list[str]:
        """The titles as strings."""
        return list(map(str, self.titles))

    def numbers(self, column: int) -> Array | None:
        """A column of numbers, masked where one is null or NaN, with durations in seconds.

        The result is None for a column of any other type.
        """
        series = self._table.get_column(self._names[column])
        if series.dtype == self._narwhals.Duration:
            series = series.dt.total_microseconds() / 1e6
        if not self._is_numeric(series.dtype):
            return None
        is_null = series.is_null().to_numpy()
        present = np.asarray(series.drop_nulls().to_numpy())
        if present.dtype.kind not in REAL_KINDS:
            return None
        values = np.zeros(len(is_null), present.dtype)
        values[~is_null] = present
        return np.ma.array(values, mask=is_null | np.isnan(values))

    def cells(self, column: int) -> list[Any]:
        """A column as Python objects, with None for every kind of null and for NaN."""
        series = self._table.get_column(self._names[column])
        pairs = zip(series.to_list(), series.is_null().to_list(), strict=True)
        return [None if is_null or is_nan(cell) else cell for cell, is_null in pairs]

    def array(self, columns: Sequence[int]) -> Array:
        """These columns as an array of numbers if that loses nothing, or else of objects."""
        table = self._table[:, list(columns)]
        dtypes = set(table.schema.dtypes())
        if all(dtype.is_integer() or dtype.is_float() for dtype in dtypes):
            array = np.asarray(table.to_numpy())
            if _is_lossless(array, dtypes):
                return array
        return self.objects(columns)

    def objects(self, columns: Sequence[int]) -> Array:
        """These columns as an array of Python objects."""
        row_count = self.shape[0]
        objects = np.empty((row_count, len(columns)), object)
        for position, column in enumerate(columns):
            objects[:, position] = np.fromiter(self.cells(column), object, row_count)
        return objects

    def is_boolean(self) -> bool:
        return all(dtype == self._narwhals.Boolean for dtype in self._table.schema.dtypes())

    def _is_numeric(self, dtype: Any) -> bool:
        return bool(dtype.is_integer() or dtype.is_float() or dtype == self._narwhals.Boolean)


def _is_lossless(array: Array, dtypes: set[Any]) -> bool:
    """Whether an array faithfully holds the numbers of columns with these narwhals dtypes."""
    if array.dtype == object:
        return False
    # A null among integers turns them all into floats.
    if array.dtype.kind == "f" and not any(dtype.is_float() for dtype in dtypes):
        return False
    # Joining columns of different types may round large integers.
    return len(dtypes) == 1 or not (abs(array) >= EXACT_FLOAT_LIMIT).any()


def frame_of(table: Any) -> Frame:
    """The `Frame` of any table, or of a pandas Series."""
    table = in_memory(table)
    if is_series(table):
        table = table.to_frame()
    if is_a(table, "pandas", "DataFrame"):
        renamed = table.set_axis(_internal_names(table.shape[1]), axis=1)
        plain = sys.modules["pandas"].DataFrame(renamed)  # This drops any subclass.
        return Frame(plain, table.columns, table.index)
    if is_a(table, "polars", "LazyFrame"):
        table = table.collect()
    if is_a(table, "polars", "DataFrame"):
        is_untitled = table.columns == [f"column_{i}" for i in range(table.width)]
        return Frame(table, range(table.width) if is_untitled else table.columns)
    names = _internal_names(table.num_columns)
    renamed = sys.modules["pyarrow"].Table.from_arrays(table.columns, names)
    return Frame(renamed, table.schema.names)


def _internal_names(width: int) -> list[str]:
    """Distinct strings as column names, which narwhals needs and a user's titles need not be."""
    return [f"c{i}" for i in range(width)]


def square_shape(frame: Frame) -> tuple[int, int]:
    """The frame's shape, not counting a first column that repeats the other columns' titles."""
    rows, columns = frame.shape
    if columns == rows + 1 and set(map(str, frame.cells(0))) == set(frame.texts[1:]):
        return rows, rows
    return rows, columns


def frame_matrix(frame: Frame, source: str) -> tuple[Array, Labels]:
    """A square frame's matrix, with its columns ordered as its rows, and its labels."""
    n, width = frame.shape
    default = tuple(range(n))
    first_column = width - n  # This is 1 if a column of labels stands before the weights.
    row_labels: Sequence[Any]
    if first_column != 0:
        row_labels = frame.cells(0)
    elif frame.index is not None:
        row_labels = frame.index
    else:
        row_labels = default
    rows = distinct(row_labels, n, f"the row labels of {source}")
    columns = distinct(frame.titles[first_column:], n, f"the column labels of {source}")
    entries = frame.array(range(first_column, width))

    axes_differ = set(map(str, rows)) != set(map(str, columns))
    has_default_axis = default in (rows, columns)
    if axes_differ and has_default_axis and not _are_shifted(rows, columns, frame, entries):
        # Only one axis has been given labels, and they hold for both.
        labels = columns if rows == default else rows
        return entries, labels
    if rows != columns:
        order = label_order(columns, rows, f"the columns of {source}", "its rows")
        entries = entries[:, order]
    return entries, rows


def _are_shifted(rows: Labels, columns: Labels, frame: Frame, entries: Array) -> bool:
    """Whether an axis that counts from 0 holds real labels, which overlap those of the other axis.

    Pivoting the pairs u < v gives such a frame, with rows 0, 1, 2 and columns 1, 2, 3.
    """
    if set(rows).isdisjoint(columns):
        return False
    has_named_index = getattr(frame.index, "name", None) is not None
    if has_named_index and rows == tuple(range(len(rows))):
        return True
    has_default_index = frame.index is None or is_a(frame.index, "pandas", "RangeIndex")
    has_constant_diagonal = len(set(map(str, np.diagonal(entries)))) <= 1
    return not has_default_index and not has_constant_diagonal
