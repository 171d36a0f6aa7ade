"""The command's tables of precedences and of time windows, whose vertices are still text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from mctsp.core.phrases import listing, printable
from mctsp.core.size_caps import MAX_ORDERED
from mctsp.core.warning import warn
from mctsp.inputs.titles import words
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.streams import chunks, open_seekable
from mctsp.reading.text.cells import ABSENT, INFINITIES, NumberParser, is_number, on_line
from mctsp.reading.text.lines import label, lines
from mctsp.reading.text.quantities import SECONDS, quantity, seconds_in
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import text_table

IsVertex = Callable[[str], bool]

_FIELDS = {
    "service": {"service", "duration", "stay", "dwell"},
    "earliest": {"earliest", "open", "opens", "opening", "ready", "from", "start", "begin"},
    "latest": {"latest", "close", "closes", "closing", "due", "deadline", "to", "until", "end"},
}
_EARLIER = {"before", "earlier", "first", "predecessor", "pickup", "from", "a"}
_LATER = {"after", "later", "second", "then", "successor", "delivery", "dropoff", "to", "b"}
_CLOCK = re.compile(r"(\d{1,3})(?::([0-5]\d)(?::([0-5]\d))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)


class Time(NamedTuple):
    amount: float
    in_seconds: bool  # or else in the unit of travel
    is_clock: bool = False


def read_pairs(path: str, encoding: str | None, is_vertex: IsVertex) -> list[tuple[str, str]]:
    """Rows of an earlier and a later vertex, unless the header has them the other way round."""
    with _rows(path, encoding, MAX_ORDERED**2 // 2) as rows:
        order = slice(None)
        if not any(map(is_vertex, rows[0].cells)):
            header, *rows = rows
            first, second = (set(words(header.cell(at))) for at in range(2))
            if first & _LATER and second & _EARLIER:
                order = slice(None, None, -1)
            elif not (first & _EARLIER and second & _LATER):
                warn(
                    f"{printable(path)}: {quote(header.cells)} is taken as a header, and the first "
                    "vertex of each row as the earlier; title the columns before and after"
                )
        for row in rows:
            if len(row.cells) != 2:
                raise ContentError(f"a precedence has 2 vertices, not {len(row.cells)}", row.line)
            _require_vertices(row, range(2), is_vertex)
        return [(first, second) for first, second in (row.cells[order] for row in rows)]


def read_windows(
    path: str, encoding: str | None, is_vertex: IsVertex
) -> dict[str, dict[str, Time]]:
    """For each of earliest, latest and service, the times by vertex. A blank leaves one free."""
    with _rows(path, encoding, 2 * MAX_ORDERED) as rows:
        columns, units = {"earliest": 1, "latest": 2, "service": 3}, {}
        vertex, width = 0, 4
        if not is_vertex(rows[0].cells[0]):
            header, *rows = _from_the_header(rows, is_vertex)
            columns, vertex = _window_columns(header, rows, path, is_vertex)
            units = {name: _unit_of(header.cells[at]) for name, at in columns.items()}
            width = len(header.cells)
        times: dict[str, dict[str, Time]] = {name: {} for name in _FIELDS}
        seen, numbers = set(), NumberParser()
        for row in rows:
            _require_vertices(row, range(vertex, vertex + 1), is_vertex)
            if len(row.cells) > width:
                raise ContentError(f"the row has {len(row.cells)} cells, not {width}", row.line)
            if (text := row.cells[vertex]) in seen:
                raise ContentError(f"{quote(text)} has a second window", row.line)
            seen.add(text)
            for name, at in columns.items():
                if time := _time(row.cell(at), row.line, units.get(name), numbers):
                    times[name][text] = time
        _require_one_kind([*times["earliest"].values(), *times["latest"].values()])
        if any(time.is_clock for time in times["service"].values()):
            warn(f"{printable(path)}: a service time such as 0:15 is read as hours and minutes")
        return times


@contextmanager
def _rows(path: str, encoding: str | None, most: int) -> Iterator[list[Row]]:
    """Names the file in each fault, also in those that the caller finds."""
    try:
        with open_seekable(path) as stream:
            if not (head := list(islice(lines(chunks(stream), encoding), 200))):
                raise ContentError("the file is empty")
            table = text_table(head, lambda: lines(chunks(stream), encoding))
            data = (row for row in table.rows() if not row.cell(0).startswith("sep="))
            rows = list(islice(data, most + 1))
        if not 0 < len(rows) <= most:
            raise ContentError(f"the table needs from 1 to {most:,} rows")
        yield [Row(line, [label(cell, line) for cell in cells]) for line, cells in rows]
    except ContentError as error:
        where = "" if error.line is None else f", line {error.line}"
        raise ValueError(f"{printable(path)}{where}: {error}") from None


def _require_vertices(row: Row, columns: range, is_vertex: IsVertex) -> None:
    for cell in (row.cell(at) for at in columns if not is_vertex(row.cell(at))):
        raise ContentError(f"{quote(cell)} is not a vertex", row.line)


def _field_of(title: str) -> str | None:
    """The last one that fits counts, since "service start" is a time of day."""
    names = [name for name, known in _FIELDS.items() if known & set(words(title))]
    return None if not names or {"earliest", "latest"} <= set(names) else names[-1]


def _from_the_header(rows: list[Row], is_vertex: IsVertex) -> list[Row]:
    """Titles and notes may stand above it."""
    for at, row in enumerate(rows[:-1]):
        if row.cells[1:] and {"earliest", "latest"} & set(map(_field_of, row.cells)):
            return rows[at:]
        if any(map(is_vertex, row.cells)):
            break
    raise ContentError(
        f"{quote(rows[0].cells[0])} is no vertex, and no header with a column titled earliest or "
        "latest has rows under it",
        rows[0].line,
    )


def _window_columns(
    header: Row, rows: list[Row], path: str, is_vertex: IsVertex
) -> tuple[dict[str, int], int]:
    """Those of the times, and the first other one that holds most vertices."""
    columns: dict[str, int] = {}
    for at, name in enumerate(map(_field_of, header.cells)):
        if name is not None and columns.setdefault(name, at) != at:
            raise ContentError(f"it is unclear which column is {name}", header.line)
    if not (others := [at for at in range(len(header.cells)) if at not in columns.values()]):
        raise ContentError("no column is left for the vertices", header.line)

    def merit(at: int) -> tuple[int, bool]:
        cells = [row.cell(at) for row in rows]
        return sum(map(is_vertex, cells)), not all(map(is_number, cells))

    others.remove(vertex := max(others, key=merit))
    if titles := [quote(header.cells[at]) for at in others]:
        warn(f"{printable(path)}: left out {listing(titles)}, as not earliest, latest or service")
    return columns, vertex


def _unit_of(title: str) -> float | None:
    """The seconds in the unit that a title ends in, as in "service (min)"."""
    return seconds_in(words(title)[-1]) if words(title)[1:] else None


def _time(cell: str, line: int, unit: float | None, numbers: NumberParser) -> Time | None:
    if cell.lower() in ABSENT or cell.lower() in INFINITIES:
        return None
    if is_number(cell):
        return Time(float(numbers.parse([cell], on_line(line))[0]) * (unit or 1), bool(unit))
    if match := _CLOCK.fullmatch(cell):
        hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
        if match[4] and not 1 <= hours <= 12:
            raise ContentError(f"{quote(cell)} is not a time of day", line)
        if match[4]:
            hours = hours % 12 + 12 * (match[4].lower() == "p")
        return Time(3600 * hours + 60 * minutes + seconds, in_seconds=True, is_clock=True)
    if (found := quantity(cell)) and found.unit == SECONDS:
        return Time(float(numbers.parse([found.digits], on_line(line))[0]) * found.factor, True)
    raise ContentError(f"{quote(cell)} is not a number, a time such as 9:30, or a duration", line)


def _require_one_kind(times: list[Time]) -> None:
    """Beside 9:30, a bare 9 could be an hour of the day or a count of minutes."""
    if len({time.is_clock for time in times if time.amount}) > 1:
        raise ContentError("some windows are clock times and some are not; write 9 as 9:00")
