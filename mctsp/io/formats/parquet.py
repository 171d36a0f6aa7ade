"""Parquet files, read by whichever library of data frames is installed."""

from __future__ import annotations

import copy
import importlib
import importlib.util
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from mctsp.inputs.frames.frame import frame_of
from mctsp.io.objective import ContentError, Objective, quote
from mctsp.io.options import Reading
from mctsp.io.tables.reader import read_table
from mctsp.io.text.table import table_of

PARQUET_MAGIC = b"PAR1"
# Runs of one value take next to no room, so a small file could hold billions of cells.
_FREE_CELLS, _CELLS_PER_BYTE = 2**24, 32


def read_parquet(file: IO[bytes], reading: Reading) -> list[Objective]:
    """As the table that its titles and rows make, with pandas' index in front."""
    native, index = _load(file)
    frame = frame_of(native)
    order = sorted(range(len(frame.titles)), key=lambda i: frame.titles[i] not in index)
    titles = [str(frame.titles[i]) for i in order]
    columns = [frame.cells(i) for i in order]

    def rows() -> Iterator[Any]:
        yield ["" if title.startswith("__index_level_") else title for title in titles]
        yield from zip(*columns, strict=True)

    own = copy.copy(reading)  # shares the lists of what has been learnt
    if reading.options.header is None:
        own.options = replace(reading.options, header=True)
    try:
        return read_table(table_of(rows), own)
    except ContentError as error:
        row = f"row {error.line - 2}: " if error.line and error.line > 1 else ""
        raise ContentError(f"{row}{error}") from None


def _load(file: IO[bytes]) -> tuple[Any, list[Any]]:
    """The data frame, and the titles of the columns that were pandas' index."""
    loaders = {"pyarrow": _by_pyarrow, "polars": _by_polars, "fastparquet": _by_fastparquet}
    library = next(filter(importlib.util.find_spec, loaders), None)
    if library is None:
        raise ImportError("reading Parquet needs pyarrow or polars: pip install pyarrow")
    try:
        return loaders[library](file)
    except (ContentError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic of a Rust library is no Exception
        raise ContentError(
            f"the Parquet file is cut short or damaged ({quote(str(error))})"
        ) from None


def _by_pyarrow(file: IO[bytes]) -> tuple[Any, list[Any]]:
    stored = importlib.import_module("pyarrow.parquet").ParquetFile(file)
    _check_size(file, stored.metadata.num_rows * stored.metadata.num_columns)
    table = stored.read()
    return table, (table.schema.pandas_metadata or {}).get("index_columns", [])


def _by_polars(file: IO[bytes]) -> tuple[Any, list[Any]]:
    polars = importlib.import_module("polars")
    file.seek(0)
    lazy = polars.scan_parquet(file.read())
    titles = lazy.collect_schema().names()
    _check_size(file, lazy.select(polars.len()).collect().item() * len(titles))
    return lazy.collect(), [title for title in titles if title.startswith("__index_level_")]


def _by_fastparquet(file: IO[bytes]) -> tuple[Any, list[Any]]:
    stored = importlib.import_module("fastparquet").ParquetFile(file)
    _check_size(file, stored.count() * len(stored.columns))
    return stored.to_pandas(index=False), stored.pandas_metadata.get("index_columns", [])


def _check_size(file: IO[bytes], cells: int) -> None:
    if cells > _FREE_CELLS + _CELLS_PER_BYTE * file.seek(0, 2):
        raise ContentError(f"{cells:,} cells are past the size limit for so small a file")
