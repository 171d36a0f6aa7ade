"""A front as a table with one row per tour."""

import codecs
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core.extras import require
from mctsp.writing.atomic import FilePath, replacing
from mctsp.writing.csv_text import csv_bytes, csv_cell
from mctsp.writing.record import Record
from mctsp.writing.tables.table import unused_title

if TYPE_CHECKING:
    from pandas import DataFrame

_CELLS_AT_ONCE = 2**16


def write_csv(file: FilePath, record: Record) -> None:
    labels = record.labels_or_positions()
    n = len(labels)
    stop_titles = [unused_title(f"stop_{stop}", record.names) for stop in range(n)]
    header = [csv_cell(title) for title in (*record.names, *stop_titles)]
    cell_of_vertex = _object_array(map(csv_cell, labels))
    rows_at_once = max(1, _CELLS_AT_ONCE // n)
    with replacing(file) as stream:
        # Without a byte order mark, Excel reads the file in a legacy code page.
        if not all(text.isascii() for text in (*header, *cell_of_vertex)):
            stream.write(codecs.BOM_UTF8)
        stream.write(csv_bytes([header]))
        for first in range(0, len(record.tours), rows_at_once):
            rows = slice(first, first + rows_at_once)
            cells = np.hstack([record.values[rows], cell_of_vertex[record.tours[rows]]])
            stream.write(csv_bytes(cells.tolist()))


def data_frame(record: Record) -> "DataFrame":
    pandas = require("pandas", "to_pandas")
    frame: DataFrame = pandas.DataFrame(record.values.copy(), columns=list(record.names))
    labels = _object_array(record.labels_or_positions())
    labelled_tours = _object_array(labels[tour].tolist() for tour in record.tours)
    frame[unused_title("tour", record.names)] = labelled_tours
    return frame


def _object_array(items: Iterable[Any]) -> NDArray[np.object_]:
    """An array with one element per item, even where the items are sequences."""
    return np.fromiter(items, dtype=object)
