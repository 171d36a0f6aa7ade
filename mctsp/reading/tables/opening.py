"""Finds the tables in a file of any format, for those who need rows and no weights."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from itertools import islice
from typing import IO, Any, NamedTuple

from mctsp.inputs.units import HOUR, MINUTE
from mctsp.reading.detection import BinaryFormat, binary_format_of, check_is_unpacked
from mctsp.reading.formats.json_files import check_no_fenced_json, is_json, load_json
from mctsp.reading.formats.json_tables import json_tables
from mctsp.reading.formats.parquet import FIRST_DATA_LINE, parquet_table
from mctsp.reading.formats.workbooks import worksheets
from mctsp.reading.maps.geojson import geojson_points, is_geojson
from mctsp.reading.maps.map_points import MapPoints
from mctsp.reading.maps.xml_maps import is_xml, kmz_points, xml_points
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.state import Reading
from mctsp.reading.streams import chunks, first_bytes
from mctsp.reading.tables.layouts.stop_titles import role_of
from mctsp.reading.text.lines import Line, label, lines
from mctsp.reading.text.separators import SEPARATORS
from mctsp.reading.text.table import MOST_HEAD_ROWS, Table, table_of, text_table
from mctsp.reading.text.window_cells import holds_times, is_time
from mctsp.reading.vertex_names import VertexNames


class FoundTable(NamedTuple):
    """A table, and how messages say where its rows are."""

    table: Table
    name: str = ""  # of its sheet or key
    part: str | None = None  # as an `Objective` of the same sheet has it
    is_visible: bool = True
    row_noun: str = "line"
    first_line: int = 0  # the line that messages give the number 0

    def where(self, line: int | None) -> str:
        if line is None or line < self.first_line:
            return ""
        return f", {self.row_noun} {line - self.first_line}"


def tables_in(file: IO[bytes], vertices: VertexNames, reading: Reading) -> list[FoundTable]:
    """The file's tables that hold anything. Their rows are about these vertices."""
    start = first_bytes(file)
    encoding = reading.options.encoding
    match binary_format_of(file, start):
        case BinaryFormat.NPY | BinaryFormat.NPZ:
            raise ContentError("an array has no titles to say what it holds; save it as CSV")
        case BinaryFormat.XLS:
            return _sheets(file, reading, zipped=False)
        case BinaryFormat.ZIPPED_WORKBOOK:
            return _sheets(file, reading, zipped=True)
        case BinaryFormat.KMZ:
            return [_properties(kmz_points(file, reading))]
        case BinaryFormat.PARQUET:
            return [_parquet(file, vertices)]
    check_is_unpacked(start)
    if is_json(start, encoding):
        return _json(load_json(chunks(file), encoding), reading)
    if is_xml(start, encoding):
        return [_properties(xml_points(chunks(file), reading))]
    check_no_fenced_json(start, encoding)
    return [FoundTable(_text(file, encoding, vertices))]


def _text(file: IO[bytes], encoding: str | None, vertices: VertexNames) -> Table:
    def content() -> Iterator[Line]:
        return lines(chunks(file), encoding)

    def understood(table: Table) -> int:
        """The characters in those of the first cells that are vertices, times or known titles."""
        cells = [label(cell, row.line) for row in table.head for cell in row.cells]
        known = [cell for cell in cells if vertices.knows(cell) or _is_time_or_range(cell)]
        return sum(map(len, known)) + sum(role_of(cell) is not None for cell in cells)

    head = list(islice(content(), MOST_HEAD_ROWS))
    if not head:
        raise ContentError("the file is empty")
    # The separator of weights is told by their numbers, which a table of names and times may lack.
    usual = text_table(head, content)
    best = usual
    best_score = understood(usual)
    for separator in SEPARATORS.replace(usual.separator, ""):
        try:
            other = text_table(head, content, separator)
            score = understood(other)
        except ContentError:
            continue
        if sum(len(row.cells) > 1 for row in other.head) <= len(other.head) / 2:
            continue
        # Spaces also split the cells that another sign has separated, so they must do far better.
        if score > (2 * best_score if separator == " " else best_score):
            best = other
            best_score = score
    return best


def _is_time_or_range(cell: str) -> bool:
    """A window such as "0,90" does not count, as it may be two cells that are not yet split."""
    return is_time(cell) or (holds_times(cell) and not any(sign in cell for sign in ",;"))


def _sheets(file: IO[bytes], reading: Reading, zipped: bool) -> list[FoundTable]:
    reading.has_read_workbook = True
    found = []
    for sheet in worksheets(file, zipped):
        table = sheet.table(convert=_as_clock)
        if table.head:
            part = f"sheet {quote(sheet.name)}"
            found.append(FoundTable(table, sheet.name, part, sheet.is_visible, "row"))
    return found


def _as_clock(cell: Any) -> Any:
    """A sheet stores a time of day as a duration, which is written as a clock again here."""
    if not isinstance(cell, timedelta) or cell.days < 0:
        return cell
    hours, rest = divmod(round(cell.total_seconds()), HOUR)
    minutes, seconds = divmod(rest, MINUTE)
    return f"{hours}:{minutes:02}:{seconds:02}"


def _parquet(file: IO[bytes], vertices: VertexNames) -> FoundTable:
    content = parquet_table(file).with_index_in_front()
    index = content.range_index
    if index is not None and (index.name or not index.is_default):
        content = content.with_index_column(index.name, list(index.labels))
    # The titles are never data, so ones such as 0 and 1 must not pass for vertices.
    titles = [f"column {title}" if vertices.knows(title) else title for title in content.titles]
    table = content._replace(titles=titles).table()
    return FoundTable(table, row_noun="row", first_line=FIRST_DATA_LINE)


def _json(document: Any, reading: Reading) -> list[FoundTable]:
    try:
        if is_geojson(document):
            return [_properties(geojson_points(document, reading))]
        tables = list(json_tables(document))
    except RecursionError:
        raise ContentError("the JSON is nested too deeply") from None
    found = []
    for key, titles, rows in tables:
        header = [] if titles is None else [titles]
        table = table_of([*header, *rows].copy)
        part = quote(key) if key else None
        if table.head:
            found.append(FoundTable(table, key, part, row_noun="item", first_line=1 + len(header)))
    return found


def _properties(points: MapPoints) -> FoundTable:
    return FoundTable(table_of(points.rows), row_noun="point", first_line=1)
