"""A front as a table with one row per tour."""

import codecs
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core.extras import require
from mctsp.writing.atomic import FilePath, replacing
from mctsp.writing.record import Record

if TYPE_CHECKING:
    from pandas import DataFrame

# The places in a text where a spreadsheet could find the start of a formula. A spreadsheet that
# assumes another separator than the comma ignores the quotes, and begins a cell at that separator.
_FORMULA_START = re.compile(
    r"^(?=[\t\r])"  # The text begins with a tab or a carriage return.
    r"|(?:^|(?<=[,;|\t\r\n]))"  # Or a cell may begin here,
    r"(?=[\s\"]*[-+=@\uff0d\uff0b\uff1d\uff20])"  # and goes on with - + = @, perhaps in full width.
)
_NEED_QUOTES = ',;|"\t\r\n'
_CELLS_AT_ONCE = 2**16


def write_csv(file: FilePath, record: Record) -> None:
    labels = record.labels_or_positions()
    n = len(labels)
    stop_titles = [_unused_title(f"stop_{stop}", record.names) for stop in range(n)]
    header = [_cell(title) for title in (*record.names, *stop_titles)]
    cell_of_vertex = _object_array(map(_cell, labels))
    rows_at_once = max(1, _CELLS_AT_ONCE // n)
    with replacing(file) as stream:
        # Without a byte order mark, Excel reads the file in a legacy code page.
        if not all(text.isascii() for text in (*header, *cell_of_vertex)):
            stream.write(codecs.BOM_UTF8)
        stream.write(_csv_bytes([header]))
        for first in range(0, len(record.tours), rows_at_once):
            rows = slice(first, first + rows_at_once)
            cells = np.hstack([record.values[rows], cell_of_vertex[record.tours[rows]]])
            stream.write(_csv_bytes(cells.tolist()))


def data_frame(record: Record) -> "DataFrame":
    pandas = require("pandas", "to_pandas")
    frame: DataFrame = pandas.DataFrame(record.values.copy(), columns=list(record.names))
    labels = _object_array(record.labels_or_positions())
    labelled_tours = _object_array(labels[tour].tolist() for tour in record.tours)
    frame[_unused_title("tour", record.names)] = labelled_tours
    return frame


def _object_array(items: Iterable[Any]) -> NDArray[np.object_]:
    """An array with one element per item, even where the items are sequences."""
    return np.fromiter(items, dtype=object)


def _unused_title(title: str, names: Sequence[str]) -> str:
    """The title, with as many underscores after it as make it differ from all `names`."""
    while title in names:
        title += "_"
    return title


def _cell(label: object) -> str:
    """The label as a CSV cell, with an apostrophe before all that could be run as a formula."""
    text = str(label)
    if not isinstance(label, numbers.Real):
        text = _FORMULA_START.sub("'", text)
    if not text or any(character in text for character in _NEED_QUOTES):
        return '"' + text.replace('"', '""') + '"'
    return text


def _csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = "".join(",".join(map(str, row)) + "\r\n" for row in rows)
    return text.encode("utf-8", "backslashreplace")
