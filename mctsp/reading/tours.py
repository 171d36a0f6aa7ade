"""Reads the tours that another program, or mctsp's own table, has written."""

import re
from collections.abc import Iterator, Sequence

from mctsp.core.arrays import Labels
from mctsp.core.phrases import printable
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.streams import chunks, open_seekable
from mctsp.reading.text.lines import Line, is_comment, lines
from mctsp.reading.text.rows import split_row
from mctsp.reading.vertex_names import VertexNames

_SECTION = re.compile(r"\s*TOUR_SECTION\b\s*:?", re.IGNORECASE)
_END_OF_TOUR = "-1"
_SEPARATORS = "\t;,"
_QUOTED = re.compile(r'"[^"]*"')
_LIST_OF_NUMBERS = re.compile(r"\s*\[[0-9,\s]+\]\s*")  # as Python prints it
_STOP_TITLE = re.compile(r"stop_([0-9]+)_*")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,18}")

_Stop = tuple[int, str]  # the number of its line, and its text


def read_tours(path: str, n: int, labels: Labels | None, encoding: str | None) -> list[list[int]]:
    """The positions along each tour of a text file. A ValueError names the file and the line."""
    try:
        with open_seekable(path) as file:
            content = list(lines(chunks(file), encoding))
        tours = _tours_in(content, VertexNames(n, labels))
        if not tours:
            raise ContentError("the file holds no tour")
    except ContentError as error:
        where = "" if error.line is None else f", line {error.line}"
        raise ValueError(f"{printable(path)}{where}: {error}") from None
    return tours


def _tours_in(content: list[Line], names: VertexNames) -> list[list[int]]:
    for index, (number, text) in enumerate(content):
        section = _SECTION.match(text)
        if section is not None:
            rest = [(number, text[section.end() :]), *content[index + 1 :]]
            return [_counted_from_one(stops, names.n) for stops in _tsplib_tours(rest)]
    content = [line for line in content if names.is_name(line[1]) or not is_comment(line[1])]
    tours = _listed_tours(content, names)
    if names.labels is None and _count_from_one(tours, names.n):
        return [_counted_from_one(stops, names.n) for stops in tours]
    return [_named(stops, names) for stops in tours]


def _tsplib_tours(content: list[Line]) -> Iterator[list[_Stop]]:
    """Each tour ends at a -1, and the section at a second one or at EOF."""
    words = [(number, word) for number, text in content for word in text.split()]
    stops: list[_Stop] = []
    for number, word in words:
        if word.upper() == "EOF" or (word == _END_OF_TOUR and not stops):
            break
        if word == _END_OF_TOUR:
            yield stops
            stops = []
        else:
            stops.append((number, word))
    if stops:
        yield stops


def _listed_tours(content: list[Line], names: VertexNames) -> list[list[_Stop]]:
    """A tour on each line, or one tour with a stop on each line."""
    rows = [_cells(line, names) for line in content]
    if all(len(row) == 1 for row in rows):
        return [[row[0] for row in rows]] if rows else []
    stop_columns = _stop_columns([title for _, title in _all_cells(content[0], names)], names)
    if stop_columns:
        return _exported_tours(content[1:], stop_columns, names)
    return [row for row in rows if row]


def _stop_columns(titles: list[str], names: VertexNames) -> list[int]:
    """The columns of visited stops, if `to_csv` has written these titles."""
    matches = [_STOP_TITLE.fullmatch(title) for title in titles]
    for first in reversed(range(len(titles))):  # An objective before them may have such a name.
        match = matches[first]
        if match is not None and match[1] == "0" and not names.is_name(titles[first]):
            return [column for column in range(first, len(titles)) if matches[column]]
    return []


def _exported_tours(
    content: list[Line], stop_columns: list[int], names: VertexNames
) -> list[list[_Stop]]:
    """A short tour leaves some of these columns blank. Its skipped stops stand after them."""
    tours = []
    for line in content:
        cells = _all_cells(line, names)[stop_columns[0] : stop_columns[-1] + 1]
        tours.append([(number, text) for number, text in cells if text])
    return [stops for stops in tours if stops]


def _cells(line: Line, names: VertexNames) -> list[_Stop]:
    """The cells of a line that are not blank."""
    return [(number, text) for number, text in _all_cells(line, names) if text]


def _all_cells(line: Line, names: VertexNames) -> list[_Stop]:
    number, text = line
    if names.is_name(text):
        return [(number, text)]
    if _LIST_OF_NUMBERS.fullmatch(text):
        text = text.strip()[1:-1]
    unquoted = _QUOTED.sub("", text)
    separator = next((each for each in _SEPARATORS if each in unquoted), None)
    cells = split_row(line, separator or " ").cells if '"' in text else text.split(separator)
    return [(number, cell.strip()) for cell in cells]


def _count_from_one(tours: list[list[_Stop]], n: int) -> bool:
    """Whether the numbers cannot be positions, as they have n and lack 0."""
    texts = {text for stops in tours for _, text in stops}
    return str(n) in texts and "0" not in texts


def _counted_from_one(stops: Sequence[_Stop], n: int) -> list[int]:
    for number, text in stops:
        if not _WHOLE_NUMBER.fullmatch(text) or not 1 <= int(text) <= n:
            raise ContentError(f"{quote(text)} is not a vertex from 1 to {n}", number)
    return _once_each([int(text) - 1 for _, text in stops], stops)


def _named(stops: Sequence[_Stop], names: VertexNames) -> list[int]:
    positions = []
    for number, text in stops:
        position = names.position(text)
        if position is None:
            # `to_csv` puts an apostrophe before a label that looks like a formula.
            position = names.position(text.removeprefix("'"))
        if position is None:
            raise ContentError(f"{quote(text)} is not a vertex; {names.range_text()}", number)
        positions.append(position)
    return _once_each(positions, stops)


def _once_each(positions: list[int], stops: Sequence[_Stop]) -> list[int]:
    """Drops the return to the first stop, and refuses any other repeat."""
    if len(positions) > 1 and positions[0] == positions[-1]:
        positions = positions[:-1]
    seen = set()
    for position, (number, text) in zip(positions, stops, strict=False):
        if position in seen:
            raise ContentError(f"the tour has {quote(text)} more than once", number)
        seen.add(position)
    return positions
