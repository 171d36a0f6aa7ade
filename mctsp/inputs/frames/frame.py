"""One view of the tables of pandas, polars, pyarrow and whatever else narwhals knows."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Labels
from mctsp.inputs.naming import distinct, label_order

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
    """A wrapped or lazy table or series as one of the libraries above. All else is left alone."""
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
    return any(is_a(value, module, name) for module, names in _TABLES.items() for name in names)


def _by_narwhals(value: Any) -> Any:
    """The value as a frame of narwhals', or None."""
    if not hasattr(type(value), "columns"):
        return None
    import narwhals  # slow to import

    table = narwhals.from_native(value, pass_through=True)
    return table if isinstance(table, narwhals.DataFrame | narwhals.LazyFrame) else None


def is_series(value: object) -> bool:
    return is_a(value, "pandas", "Series")


def is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


class Frame:
    """Columns by position. Only pandas has an index, and titles that are no distinct strings."""

    def __init__(self, native: Any, titles: Sequence[Hashable], index: Any = None) -> None:
        import narwhals  # slow to import

        self._nw = narwhals
        self._table = narwhals.from_native(native, eager_only=True)
        self._names = self._table.columns
        self.titles, self.index = list(titles), index
        self.shape = len(self._table), len(self.titles)

    @property
    def texts(self) -> list[str]:
        return list(map(str, self.titles))

    def numbers(self, column: int) -> Array | None:
        """Masked where a cell is null, and durations in seconds. None for other types."""
        series = self._table.get_column(self._names[column])
        if series.dtype == self._nw.Duration:
            series = series.dt.total_microseconds() / 1e6
        if not self._is_plain(series.dtype):
            return None
        absent = series.is_null().to_numpy()
        values = np.asarray(series.drop_nulls().to_numpy())
        if values.dtype.kind not in "biuf":
            return None
        whole = np.zeros(len(absent), values.dtype)
        whole[~absent] = values
        return np.ma.array(whole, mask=absent | (whole != whole))

    def cells(self, column: int) -> list[Any]:
        """Python objects, with None for each kind of null."""
        series = self._table.get_column(self._names[column])
        pairs = zip(series.to_list(), series.is_null().to_list(), strict=True)
        return [None if absent or _is_nan(cell) else cell for cell, absent in pairs]

    def array(self, columns: Sequence[int]) -> Array:
        """Of objects if one dtype would round, or a cell is null."""
        table = self._table[:, list(columns)]
        dtypes = set(table.schema.dtypes())
        if all(each.is_integer() or each.is_float() for each in dtypes):
            array = np.asarray(table.to_numpy())
            is_exact = any(each.is_float() for each in dtypes) or array.dtype.kind != "f"
            is_exact &= len(dtypes) == 1 or array.dtype == object or not (abs(array) >= 2**53).any()
            if array.dtype != object and is_exact:
                return array
        return self.objects(columns)

    def objects(self, columns: Sequence[int]) -> Array:
        objects = np.empty((self.shape[0], len(columns)), object)
        for at, column in enumerate(columns):
            objects[:, at] = np.fromiter(self.cells(column), object, self.shape[0])
        return objects

    def is_boolean(self) -> bool:
        return all(dtype == self._nw.Boolean for dtype in self._table.schema.dtypes())

    def _is_plain(self, dtype: Any) -> bool:
        return bool(dtype.is_integer() or dtype.is_float() or dtype == self._nw.Boolean)


def _is_nan(cell: object) -> bool:
    return isinstance(cell, float) and cell != cell


def frame_of(table: Any) -> Frame:
    table = in_memory(table)
    table = table.to_frame() if is_series(table) else table
    if is_a(table, "pandas", "DataFrame"):
        plain = table.set_axis([f"c{i}" for i in range(table.shape[1])], axis=1)
        return Frame(sys.modules["pandas"].DataFrame(plain), table.columns, table.index)
    if is_a(table, "polars", "LazyFrame"):
        table = table.collect()
    if is_a(table, "polars", "DataFrame"):
        is_untitled = table.columns == [f"column_{i}" for i in range(table.width)]
        return Frame(table, range(table.width) if is_untitled else table.columns)
    names = [f"c{i}" for i in range(table.num_columns)]
    return Frame(sys.modules["pyarrow"].Table.from_arrays(table.columns, names), table.schema.names)


def square_shape(frame: Frame) -> tuple[int, int]:
    """Its shape, without a first column that labels the rows as the titles label the others."""
    rows, columns = frame.shape
    if columns == rows + 1 and {*map(str, frame.cells(0))} == {*frame.texts[1:]}:
        return rows, rows
    return rows, columns


def frame_matrix(frame: Frame, source: str) -> tuple[Array, Labels]:
    """A square frame's matrix, its columns ordered as its rows."""
    n, default = frame.shape[0], tuple(range(frame.shape[0]))
    first = frame.shape[1] - n
    beside = frame.cells(0) if first else default if frame.index is None else frame.index
    rows = distinct(beside, n, f"the row labels of {source}")
    columns = distinct(frame.titles[first:], n, f"the column labels of {source}")
    entries = frame.array(range(first, first + n))
    differ = set(map(str, rows)) != set(map(str, columns))
    if default in (rows, columns) and differ and not _are_shifted(rows, columns, frame, entries):
        return entries, columns if rows == default else rows  # only one axis has been given labels
    if rows != columns:
        entries = entries[:, label_order(columns, rows, f"the columns of {source}", "its rows")]
    return entries, rows


def _are_shifted(rows: Labels, columns: Labels, frame: Frame, entries: Array) -> bool:
    """Whether 0, 1, 2 are labels too, as when the pairs u < v are pivoted, and no mere default."""
    is_range = frame.index is None or is_a(frame.index, "pandas", "RangeIndex")
    is_named = getattr(frame.index, "name", None) is not None and rows == tuple(range(len(rows)))
    is_uneven = len(set(map(str, np.diagonal(entries)))) > 1
    return bool({*rows} & {*columns}) and (is_named or (is_uneven and not is_range))
