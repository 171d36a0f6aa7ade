"""Parquet files, read by whichever library of data frames is installed."""

from __future__ import annotations

import copy
import importlib
import importlib.util
import json
import os
import string
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import IO, Any, NamedTuple

from mctsp.inputs.frames.frame import frame_of
from mctsp.reading.account import EDGES, MATRIX
from mctsp.reading.formats.pandas_index import UNNAMED, RangeIndex, index_titles, range_index
from mctsp.reading.maps.geoparquet import with_shapes_as_text
from mctsp.reading.maps.place_column import with_coordinates
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.state import Reading
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.table import Table, table_of

_MAGIC = b"PAR1"
_TEXT_BYTES = string.printable.encode()
# Runs of one value take next to no room, so a small file could hold billions of cells.
_FREE_CELLS = 2**24
_CELLS_PER_BYTE = 32
FIRST_DATA_LINE = 2  # A table's lines count from 1, and the titles come first.


class _Stored(NamedTuple):
    """A file's content, as the data frame of some library, and its metadata."""

    native: Any
    metadata: Mapping[Any, Any]

    def json_metadata(self, key: str) -> dict[str, Any]:
        """The JSON object that a program such as pandas has stored under its key, or {}."""
        text = self.metadata.get(key) or self.metadata.get(key.encode()) or "{}"
        try:
            parsed = json.loads(text)
        except (ValueError, RecursionError):
            raise ContentError(f"the Parquet file is damaged in its metadata {key!r}") from None
        return parsed if isinstance(parsed, dict) else {}


class ParquetTable(NamedTuple):
    """The content of a Parquet file.

    Attributes:
        titles: One for each column. That of an index without a name is blank.
        columns: The cells of each column, as Python objects.
        index_columns: The positions of the columns that were pandas' index.
        range_index: Pandas' index, if it is stored as a range and not as a column.
        geo_metadata: What GeoParquet says about the columns of shapes, or {}.
    """

    titles: list[str]
    columns: list[list[Any]]
    index_columns: list[int]
    range_index: RangeIndex | None
    geo_metadata: dict[str, Any]

    def table(self) -> Table:
        """The table whose first row holds the titles."""

        def rows() -> Iterator[Any]:
            yield self.titles
            yield from zip(*self.columns, strict=True)

        return table_of(rows)

    def with_index_in_front(self) -> ParquetTable:
        others = [i for i in range(len(self.titles)) if i not in self.index_columns]
        order = self.index_columns + others
        return self._replace(
            titles=[self.titles[i] for i in order],
            columns=[self.columns[i] for i in order],
            index_columns=list(range(len(self.index_columns))),
        )

    def with_index_column(self, title: str, cells: list[Any]) -> ParquetTable:
        """The table with one more column, in front."""
        return self._replace(
            titles=[title, *self.titles],
            columns=[cells, *self.columns],
            index_columns=[0, *(i + 1 for i in self.index_columns)],
        )


def is_parquet(start: bytes) -> bool:
    if not start.startswith(_MAGIC):
        return False
    # A text may begin with a label such as "PAR1" or "PAR10", but then goes on as text.
    following = start.removeprefix(_MAGIC)
    return not following or following[0] not in _TEXT_BYTES


def parquet_table(file: IO[bytes]) -> ParquetTable:
    """The file's columns, in the order in which they are stored."""
    stored = _load(file)
    frame = frame_of(stored.native)
    pandas_metadata = stored.json_metadata("pandas")
    titles = frame.texts
    of_index = index_titles(pandas_metadata, titles)
    return ParquetTable(
        titles=["" if title.startswith(UNNAMED) else title for title in titles],
        columns=[frame.cells(i) for i in range(len(titles))],
        index_columns=[i for i, title in enumerate(titles) if title in of_index],
        range_index=range_index(pandas_metadata, frame.shape[0]),
        geo_metadata=stored.json_metadata("geo"),
    )


def read_parquet(file: IO[bytes], reading: Reading) -> list[Objective]:
    """The objectives of the table that the titles and rows make, with pandas' index in front."""
    content = parquet_table(file).with_index_in_front()
    reading = copy.copy(reading)  # The changes to the options hold only for this file.
    if reading.options.header is None:
        reading.options = replace(reading.options, header=True)
    index = content.range_index
    if index is not None and _needs_column(index, content.titles, reading):
        content = content.with_index_column(index.name, list(index.labels))
        if reading.options.labels is None:
            reading.options = replace(reading.options, labels=0)

    objectives = _read_content(content, reading)
    if index is not None and reading.options.labels is None and reading.accounts[-1].kind != EDGES:
        return [index.label(objective) for objective in objectives]
    return objectives


def _needs_column(index: RangeIndex, titles: list[str], reading: Reading) -> bool:
    """Whether to add the index to the table, which is done only where it cannot pass for data."""
    wanted_labels = reading.options.labels
    if wanted_labels is None:
        return _may_be_matrix(reading) and index.labels_a_matrix(titles)
    return wanted_labels == index.name and index.name not in titles


def _may_be_matrix(reading: Reading) -> bool:
    options = reading.options
    if options.kind is not None:
        return options.kind == MATRIX
    return reading.has_other_tables or (options.metric is None and not options.choices)


def _read_content(content: ParquetTable, reading: Reading) -> list[Objective]:
    declared = with_shapes_as_text(content.geo_metadata, content.titles, content.columns)
    try:
        table = content.table()
        if declared is not None:
            table = with_coordinates(table, reading, declared)
        return read_table(table, reading)
    except ContentError as error:
        # The file has no lines, so the message names the row as a data frame would number it.
        if error.line is None or error.line < FIRST_DATA_LINE:
            raise ContentError(str(error)) from None
        raise ContentError(f"row {error.line - FIRST_DATA_LINE}: {error}") from None


def _load(file: IO[bytes]) -> _Stored:
    loaders = {"pyarrow": _by_pyarrow, "polars": _by_polars, "fastparquet": _by_fastparquet}
    library = next(filter(importlib.util.find_spec, loaders), None)
    if library is None:
        raise ImportError("reading Parquet needs pyarrow or polars: pip install pyarrow")
    try:
        return loaders[library](file)
    except (ContentError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in a Rust library is not an Exception.
        raise ContentError(
            f"the Parquet file is cut short or damaged ({quote(str(error))})"
        ) from None


def _by_pyarrow(file: IO[bytes]) -> _Stored:
    stored = importlib.import_module("pyarrow.parquet").ParquetFile(file)
    _check_size(file, stored.metadata.num_rows * stored.metadata.num_columns)
    return _Stored(stored.read(), stored.metadata.metadata or {})


def _by_polars(file: IO[bytes]) -> _Stored:
    polars = importlib.import_module("polars")
    file.seek(0)
    content = file.read()
    lazy = polars.scan_parquet(content)
    titles = lazy.collect_schema().names()
    row_count = lazy.select(polars.len()).collect().item()
    _check_size(file, row_count * len(titles))
    if not hasattr(polars, "read_parquet_metadata"):
        return _Stored(lazy.collect(), {})  # Older versions cannot read the metadata.
    return _Stored(lazy.collect(), polars.read_parquet_metadata(content))


def _by_fastparquet(file: IO[bytes]) -> _Stored:
    stored = importlib.import_module("fastparquet").ParquetFile(file)
    _check_size(file, stored.count() * len(stored.columns))
    return _Stored(stored.to_pandas(index=False), stored.key_value_metadata)


def _check_size(file: IO[bytes], cells: int) -> None:
    file_size = file.seek(0, os.SEEK_END)
    if cells > _FREE_CELLS + _CELLS_PER_BYTE * file_size:
        raise ContentError(f"{cells:,} cells are past the size limit for so small a file")
