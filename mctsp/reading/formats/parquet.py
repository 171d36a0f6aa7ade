"""Parquet files, read by whichever library of data frames is installed."""

from __future__ import annotations

import copy
import importlib
import importlib.util
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import IO, Any, NamedTuple

from mctsp.inputs.frames.frame import frame_of
from mctsp.reading.account import EDGES, MATRIX
from mctsp.reading.formats.pandas_index import UNNAMED, index_titles, range_index
from mctsp.reading.maps.geoparquet import with_shapes_as_text
from mctsp.reading.maps.place_column import with_coordinates
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.options import Reading
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.table import table_of

PARQUET_MAGIC = b"PAR1"
# Runs of one value take next to no room, so a small file could hold billions of cells.
_FREE_CELLS, _CELLS_PER_BYTE = 2**24, 32


class _Stored(NamedTuple):
    native: Any  # the data frame
    metadata: Mapping[Any, Any]

    def facts(self, key: str) -> dict[str, Any]:
        """What a program has noted under its key, as JSON."""
        text = self.metadata.get(key) or self.metadata.get(key.encode()) or "{}"
        try:
            facts = json.loads(text)
        except (ValueError, RecursionError):
            raise ContentError(f"the Parquet file is damaged in its metadata {key!r}") from None
        return facts if isinstance(facts, dict) else {}


def read_parquet(file: IO[bytes], reading: Reading) -> list[Objective]:
    """As the table that its titles and rows make, with pandas' index in front."""
    stored = _load(file)
    frame = frame_of(stored.native)
    texts = frame.texts
    in_front = index_titles(stored.facts("pandas"), texts)
    order = sorted(range(len(texts)), key=lambda i: texts[i] not in in_front)
    titles = ["" if texts[i].startswith(UNNAMED) else texts[i] for i in order]
    columns = [frame.cells(i) for i in order]

    own = copy.copy(reading)  # shares the lists of what has been learnt
    if reading.options.header is None:
        own.options = replace(own.options, header=True)
    # A range is no column of the file, so it becomes one only where it cannot pass for data.
    index = range_index(stored.facts("pandas"), frame.shape[0])
    if index and own.options.labels is None and _may_be_matrix(own):
        if index.labels_a_matrix(titles):
            own.options = replace(own.options, labels=0)
            titles.insert(0, index.name)
            columns.insert(0, list(index.labels))
    elif index and own.options.labels == index.name and index.name not in titles:
        titles.insert(0, index.name)
        columns.insert(0, list(index.labels))

    objectives = _read_columns(titles, columns, stored.facts("geo"), own)
    if index and own.options.labels is None and reading.accounts[-1].kind != EDGES:
        return list(map(index.label, objectives))
    return objectives


def _may_be_matrix(reading: Reading) -> bool:
    options = reading.options
    if options.kind is not None:
        return options.kind == MATRIX
    return reading.several or (options.metric is None and not options.choices)


def _read_columns(
    titles: list[str], columns: list[list[Any]], geo: dict[str, Any], reading: Reading
) -> list[Objective]:
    declared = with_shapes_as_text(geo, titles, columns)

    def rows() -> Iterator[Any]:
        yield titles
        yield from zip(*columns, strict=True)

    try:
        table = table_of(rows)
        if declared is not None:
            table = with_coordinates(table, reading, declared)
        return read_table(table, reading)
    except ContentError as error:
        row = f"row {error.line - 2}: " if error.line and error.line > 1 else ""
        raise ContentError(f"{row}{error}") from None


def _load(file: IO[bytes]) -> _Stored:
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
    _check_size(file, lazy.select(polars.len()).collect().item() * len(titles))
    if not hasattr(polars, "read_parquet_metadata"):
        return _Stored(lazy.collect(), {})  # Older versions cannot read the metadata.
    return _Stored(lazy.collect(), polars.read_parquet_metadata(content))


def _by_fastparquet(file: IO[bytes]) -> _Stored:
    stored = importlib.import_module("fastparquet").ParquetFile(file)
    _check_size(file, stored.count() * len(stored.columns))
    return _Stored(stored.to_pandas(index=False), stored.key_value_metadata)


def _check_size(file: IO[bytes], cells: int) -> None:
    if cells > _FREE_CELLS + _CELLS_PER_BYTE * file.seek(0, 2):
        raise ContentError(f"{cells:,} cells are past the size limit for so small a file")
