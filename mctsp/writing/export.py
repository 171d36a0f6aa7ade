"""A front as a table with one row per tour."""

import codecs
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.extras import require
from mctsp.core.padding import has_padding, stop_counts, visited, visits
from mctsp.writing.atomic import FilePath, replacing
from mctsp.writing.csv_text import csv_bytes, csv_cell
from mctsp.writing.record import Record
from mctsp.writing.scene import clocks_of
from mctsp.writing.tables.table import unused_title

if TYPE_CHECKING:
    from pandas import DataFrame

_CELLS_AT_ONCE = 2**16


def write_csv(file: FilePath, record: Record) -> None:
    labels = record.labels_or_positions()
    n = len(labels)
    counts = stop_counts(record.tours)
    most_stops = int(counts.max())
    most_skipped = n - int(counts.min())
    titles = [f"stop_{stop}" for stop in range(most_stops)]
    titles += [f"skipped_{stop}" for stop in range(most_skipped)]
    header = [csv_cell(name) for name in record.names]
    header += [csv_cell(unused_title(title, record.names)) for title in titles]
    cell_of_vertex = _object_array([*map(csv_cell, labels), ""])  # The last is for the padding.
    rows_at_once = max(1, _CELLS_AT_ONCE // n)
    with replacing(file) as stream:
        # Without a byte order mark, Excel reads the file in a legacy code page.
        if not all(text.isascii() for text in (*header, *cell_of_vertex)):
            stream.write(codecs.BOM_UTF8)
        stream.write(csv_bytes([header]))
        for first in range(0, len(record.tours), rows_at_once):
            rows = slice(first, first + rows_at_once)
            tours = record.tours[rows]
            cells = [_value_cells(record, rows), cell_of_vertex[tours[:, :most_stops]]]
            if most_skipped > 0:
                cells.append(cell_of_vertex[_skipped(tours)[:, :most_skipped]])
            stream.write(csv_bytes(np.hstack(cells).tolist()))


def data_frame(record: Record) -> "DataFrame":
    pandas = require("pandas", "to_pandas")
    frame: DataFrame = pandas.DataFrame(record.values.copy(), columns=list(record.names))
    for name, values, clock in zip(record.names, record.values.T, clocks_of(record), strict=True):
        if clock is not None:
            frame[unused_title(f"{name}_clock", record.names)] = list(map(clock.text, values))
    labels = _object_array(record.labels_or_positions())
    vertices = {"tour": record.tours}
    if has_padding(record.tours):
        vertices["skipped"] = _skipped(record.tours)
    for title, rows in vertices.items():
        labelled_rows = _object_array(labels[visited(row)].tolist() for row in rows)
        frame[unused_title(title, record.names)] = labelled_rows
    return frame


def _value_cells(record: Record, rows: slice) -> NDArray[np.object_]:
    """The values in some rows, as clock times where people read those."""
    cells = record.values[rows].astype(object)
    for objective, clock in enumerate(clocks_of(record)):
        if clock is not None:
            cells[:, objective] = list(map(clock.text, cells[:, objective]))
    return cells


def _skipped(tours: Vertices) -> Vertices:
    """The vertices that each tour skips, padded as tours are."""
    n = tours.shape[1]
    return np.sort(np.where(visits(tours), n, np.arange(n, dtype=np.int32)), axis=1)


def _object_array(items: Iterable[Any]) -> NDArray[np.object_]:
    """An array with one element per item, even where the items are sequences."""
    return np.fromiter(items, dtype=object)
