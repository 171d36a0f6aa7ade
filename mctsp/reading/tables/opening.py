"""Opens a file that holds one table: text, a sheet of a workbook, or Parquet."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice
from typing import IO, Any

from mctsp.core.phrases import listing, printable
from mctsp.inputs.units import HOUR, MINUTE
from mctsp.reading.detection import BinaryFormat, binary_format_of
from mctsp.reading.formats.parquet import FIRST_DATA_LINE, parquet_table
from mctsp.reading.formats.workbooks import Worksheet, worksheets
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.streams import chunks, first_bytes, open_seekable
from mctsp.reading.tables.body import is_note
from mctsp.reading.text.lines import Line, label, lines
from mctsp.reading.text.names import folded
from mctsp.reading.text.rows import Row
from mctsp.reading.text.separators import SEPARATORS
from mctsp.reading.text.table import MOST_HEAD_ROWS, Table, text_table

IsVertex = Callable[[str], bool]


@contextmanager
def opened_table(
    path: str, encoding: str | None, sheet_name: str, is_vertex: IsVertex
) -> Iterator[Table]:
    """The file's table, each of whose rows of data names a vertex.

    `sheet_name` chooses among several sheets. A ContentError, also one that the caller raises
    meanwhile, becomes a ValueError that names the file and the line or row.
    """
    place = printable(path)
    unit = "line"
    first_line = 0
    try:
        with open_seekable(path) as file:
            binary_format = binary_format_of(file, first_bytes(file))
            if binary_format in (BinaryFormat.XLS, BinaryFormat.ZIPPED_WORKBOOK):
                unit = "row"
                sheets = worksheets(file, zipped=binary_format is BinaryFormat.ZIPPED_WORKBOOK)
                yield _sheet_table(sheets, sheet_name)
            elif binary_format is BinaryFormat.PARQUET:
                unit = "row"
                first_line = FIRST_DATA_LINE  # The rows count from 0, as in a data frame.
                yield _parquet_table(file, is_vertex)
            else:
                yield _text_table(file, encoding, is_vertex)
    except ContentError as error:
        if error.line is not None and error.line >= first_line:
            place += f", {unit} {error.line - first_line}"
        raise ValueError(f"{place}: {error}") from None


def _text_table(file: IO[bytes], encoding: str | None, is_vertex: IsVertex) -> Table:
    def content() -> Iterator[Line]:
        return lines(chunks(file), encoding)

    def has_vertex(row: Row) -> bool:
        return any(is_vertex(label(cell, row.line)) for cell in row.cells)

    head = list(islice(content(), MOST_HEAD_ROWS))
    if not head:
        raise ContentError("the file is empty")
    table = text_table(head, content)
    data = (row for row in reversed(table.head) if has_vertex(row) or not is_note(row))
    last_row = next(data, None)
    if last_row is None or has_vertex(last_row):
        return table
    # The separator is told by the numbers that it finds, which fails for a table of words under a
    # title. Then the vertices have to tell it.
    candidates = [table, *(text_table(head, content, separator) for separator in SEPARATORS)]
    return max(candidates, key=lambda candidate: sum(map(has_vertex, candidate.head)))


def _sheet_table(sheets: list[Worksheet], sheet_name: str) -> Table:
    """The sheet of that name, or else the only visible one that holds anything."""
    named = [sheet for sheet in sheets if folded(sheet.name) == sheet_name]
    visible = [sheet for sheet in sheets if sheet.is_visible]
    tables = {}
    for sheet in named or visible:
        table = sheet.table(convert=_as_clock)
        if table.head:
            tables[sheet.name] = table
    if not tables:
        raise ContentError("the sheet is empty")
    if len(tables) > 1:
        names = listing(list(map(quote, tables)))
        raise ContentError(f"it has the sheets {names}; name the one to read {sheet_name!r}")
    [table] = tables.values()
    return table


def _as_clock(cell: Any) -> Any:
    """A sheet stores a time of day as a duration, which is written as a clock again here."""
    if not isinstance(cell, timedelta) or cell.days < 0 or cell.microseconds > 0:
        return cell
    hours, rest = divmod(int(cell.total_seconds()), HOUR)
    minutes, seconds = divmod(rest, MINUTE)
    return f"{hours}:{minutes:02}:{seconds:02}"


def _parquet_table(file: IO[bytes], is_vertex: IsVertex) -> Table:
    content = parquet_table(file)
    # The titles are never data, so ones such as 0 and 1 must not pass for vertices.
    titles = [f"column {title}" if is_vertex(title) else title for title in content.titles]
    return content._replace(titles=titles).table()
