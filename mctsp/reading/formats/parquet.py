"""Parquet files, read by whichever library of data frames is installed."""

from __future__ import annotations

import copy
import importlib
import importlib.util
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import IO, Any, NamedTuple

from mctsp.inputs.frames.frame import frame_of
from mctsp.reading.account import EDGES, MATRIX
from mctsp.reading.formats.pandas_index import UNNAMED, RangeIndex, index_titles, range_index
from mctsp.reading.maps.geoparquet import with_shapes_as_text
from mctsp.reading.maps.place_column import with_coordinates
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.options import Reading
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.table import table_of

_MAGIC = b"PAR1"
# Runs of one value take next to no room, so a small file could hold billions of cells.
_FREE_CELLS = 2**24
_CELLS_PER_BYTE = 32
_FIRST_DATA_LINE = 2  # A table's lines count from 1, and the titles come first.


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


def is_parquet(start: bytes) -> bool:
    # A text may begin with a word such as "PAR10".
    next_byte = start[len(_MAGIC) : len(_MAGIC) + 1]
    return start.startswith(_MAGIC) and not next_byte.isalnum()


def read_parquet(file: IO[bytes], reading: Reading) -> list[Objective]:
    """The objectives of the table that the titles and rows make, with pandas' index in front."""
    stored = _load(file)
    frame = frame_of(stored.native)
    pandas_metadata = stored.json_metadata("pandas")
    stored_titles = frame.texts
    in_front = index_titles(pandas_metadata, stored_titles)
    order = [i for i, title in enumerate(stored_titles) if title in in_front]
    order += [i for i, title in enumerate(stored_titles) if title not in in_front]
    titles = ["" if stored_titles[i].startswith(UNNAMED) else stored_titles[i] for i in order]
    columns = [frame.cells(i) for i in order]

    reading = copy.copy(reading)  # The changes to the options hold only for this file.
    if reading.options.header is None:
        reading.options = replace(reading.options, header=True)
    index = range_index(pandas_metadata, frame.shape[0])
    if index is not None and _needs_column(index, titles, reading):
        titles.insert(0, index.name)
        columns.insert(0, list(index.labels))
        if reading.options.labels is None:
            reading.options = replace(reading.options, labels=0)

    objectives = _read_columns(titles, columns, stored.json_metadata("geo"), reading)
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
    return reading.several or (options.metric is None and not options.choices)


def _read_columns(
    titles: list[str], columns: list[list[Any]], geo_metadata: dict[str, Any], reading: Reading
) -> list[Objective]:
    declared = with_shapes_as_text(geo_metadata, titles, columns)

    def rows() -> Iterator[Any]:
        yield titles
        yield from zip(*columns, strict=True)

    try:
        table = table_of(rows)
        if declared is not None:
            table = with_coordinates(table, reading, declared)
        return read_table(table, reading)
    except ContentError as error:
        # The file has no lines, so the message names the row as a data frame would number it.
        if error.line is None or error.line < _FIRST_DATA_LINE:
            raise ContentError(str(error)) from None
        raise ContentError(f"row {error.line - _FIRST_DATA_LINE}: {error}") from None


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
