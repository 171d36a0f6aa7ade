"""Opens a file that holds one table: text, a sheet of a workbook, or Parquet."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import IO, Any

from mctsp.core.extras import require
from mctsp.core.phrases import listing, printable
from mctsp.inputs.frames.frame import frame_of
from mctsp.reading.formats.arrays import ZIP_MAGIC
from mctsp.reading.formats.pandas_index import UNNAMED
from mctsp.reading.formats.parquet import PARQUET_MAGIC, _load
from mctsp.reading.formats.sheet_cells import mended_cells
from mctsp.reading.formats.workbook_xml import SheetFacts, is_workbook, sheet_facts
from mctsp.reading.formats.workbooks import _damage_named, _stored_values
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.reader import _XLS_MAGIC
from mctsp.reading.streams import chunks, first_bytes, open_seekable
from mctsp.reading.tables.body import is_note
from mctsp.reading.text.durations import HOUR, MINUTE
from mctsp.reading.text.lines import Line, label, lines
from mctsp.reading.text.names import folded
from mctsp.reading.text.rows import Row
from mctsp.reading.text.separators import SEPARATORS
from mctsp.reading.text.table import MOST_HEAD_ROWS, Table, table_of, text_table

IsVertex = Callable[[str], bool]

# The byte after the magic opens a Thrift record, and tells the file from text about "PAR1".
_PARQUET_START = PARQUET_MAGIC + b"\x15"
_FIRST_PARQUET_LINE = 2  # Its titles are line 1 of the table, and its rows count from 0.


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
            start = first_bytes(file)
            is_zipped = start.startswith(ZIP_MAGIC)
            if start.startswith(_XLS_MAGIC) or (is_zipped and is_workbook(file)):
                unit = "row"
                yield _sheet_table(file, is_zipped, sheet_name)
            elif start.startswith(_PARQUET_START):
                unit = "row"
                first_line = _FIRST_PARQUET_LINE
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


def _sheet_table(file: IO[bytes], is_zipped: bool, sheet_name: str) -> Table:
    """The sheet of that name, or else the only visible one that holds anything."""
    calamine = require("python_calamine", "reading a workbook")
    facts = sheet_facts(file) if is_zipped else {}
    file.seek(0)
    with _damage_named():
        book = calamine.CalamineWorkbook.from_filelike(file)
    sheets = [x for x in book.sheets_metadata if x.typ == calamine.SheetTypeEnum.WorkSheet]
    named = [sheet.name for sheet in sheets if folded(sheet.name) == sheet_name]
    visible = [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]
    tables = {}
    for name in named or visible:
        with _damage_named():
            sheet = book.get_sheet_by_name(name)
        stored_at = partial(_stored_values, file if is_zipped else None, name)
        table = _table_with_clocks(mended_cells(sheet, facts.get(name, SheetFacts()), stored_at))
        if table.head:
            tables[name] = table
    if not tables:
        raise ContentError("the sheet is empty")
    if len(tables) > 1:
        names = listing(list(map(quote, tables)))
        raise ContentError(f"it has the sheets {names}; name the one to read {sheet_name!r}")
    [table] = tables.values()
    return table


def _table_with_clocks(cells: list[list[Any]]) -> Table:
    """A sheet stores a time of day as a duration, which is written as a clock again here."""
    return table_of(lambda: (map(_as_clock, row) for row in cells))


def _as_clock(cell: Any) -> Any:
    if not isinstance(cell, timedelta) or cell.days < 0 or cell.microseconds > 0:
        return cell
    hours, rest = divmod(int(cell.total_seconds()), HOUR)
    minutes, seconds = divmod(rest, MINUTE)
    return f"{hours}:{minutes:02}:{seconds:02}"


def _parquet_table(file: IO[bytes], is_vertex: IsVertex) -> Table:
    frame = frame_of(_load(file).native)
    titles = ["" if title.startswith(UNNAMED) else title for title in frame.texts]
    # The titles are never data, so ones such as 0 and 1 must not pass for vertices.
    titles = [f"column {title}" if is_vertex(title) else title for title in titles]
    columns = [frame.cells(i) for i in range(len(titles))]
    return table_of(lambda: [titles, *zip(*columns, strict=True)])
