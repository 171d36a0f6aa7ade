"""A front as a table with one row per tour."""

import codecs
import numbers
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.extras import require
from mctsp.writing.atomic import FilePath, replacing

if TYPE_CHECKING:
    from pandas import DataFrame

# Under another separator than the comma, quotes do not hold a label together.
_FORMULA = re.compile(
    r"^(?=[\t\r])|(?:^|(?<=[,;|\t\r\n]))(?=[\s\"]*[-+=@\uff0d\uff0b\uff1d\uff20])"
)
_CELLS_AT_ONCE = 1 << 16


def write_csv(
    file: FilePath,
    names: Sequence[str],
    values: NDArray[Any],
    labels: Sequence[Any],
    tours: Vertices,
) -> None:
    stops = [_unused(f"stop_{index}", names) for index in range(len(labels))]
    header, cells = list(map(_cell, [*names, *stops])), _objects(map(_cell, labels))
    chunk_rows = max(1, _CELLS_AT_ONCE // len(labels))
    with replacing(file) as stream:
        # Without the mark, Excel reads the file in a legacy code page.
        if not all(text.isascii() for text in (*header, *cells)):
            stream.write(codecs.BOM_UTF8)
        stream.write(_csv_bytes([header]))
        for first in range(0, len(tours), chunk_rows):
            rows = slice(first, first + chunk_rows)
            stream.write(_csv_bytes(np.hstack([values[rows], cells[tours[rows]]]).tolist()))


def data_frame(
    names: Sequence[str], values: NDArray[Any], labels: Sequence[Any], tours: Vertices
) -> "DataFrame":
    frame: DataFrame = require("pandas", "to_pandas").DataFrame(values.copy(), columns=list(names))
    objects = _objects(labels)
    frame[_unused("tour", names)] = _objects(objects[tour].tolist() for tour in tours)
    return frame


def _objects(items: Iterable[Any]) -> NDArray[np.object_]:
    """One element per item, even where the items are sequences."""
    return np.fromiter(items, dtype=object)


def _unused(title: str, names: Sequence[str]) -> str:
    while title in names:
        title += "_"
    return title


def _cell(label: object) -> str:
    """Puts an apostrophe wherever a spreadsheet could begin a cell and find a formula."""
    text = str(label)
    if not isinstance(label, numbers.Real):
        text = _FORMULA.sub("'", text)
    is_plain = text and not any(sign in text for sign in ',;|"\t\r\n')
    return text if is_plain else '"' + text.replace('"', '""') + '"'


def _csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    text = "".join(",".join(map(str, row)) + "\r\n" for row in rows)
    return text.encode("utf-8", "backslashreplace")
