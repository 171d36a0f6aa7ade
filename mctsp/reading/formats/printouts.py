"""Text as Python prints it, turned into tables: NumPy's arrays, and NetworkX's edge lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from mctsp.reading.objective import ContentError
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

Lines = Callable[[], Iterator[Line]]

# How NetworkX writes an edge: 0 1 {'weight': 12}
_ATTRIBUTED = re.compile(r"\s*([^{]+?)[\s,;]+([^\s,;{]+)[\s,;]+\{((?:['\"].*)?)\}\s*")
_ATTRIBUTE = re.compile(
    r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?('[^']*'|"[^"]*"|\[.*?]|\(.*?\)|[^,)]*)"""
)
# JSON has commas between its numbers, and no word before its brackets.
_ARRAY = re.compile(r"\s*(?:(?:np\.)?array\(\s*\[\s*\[|\[\s*\[[\[\s]*[-+.\w]+\s+[-+.\w])")
_MOST_ATTRIBUTES = 32


def is_printed_array(text: str) -> bool:
    return bool(_ARRAY.match(text))


def printed_table(head: Sequence[Line], lines: Lines) -> Table | None:
    data = [text for _, text in head if not is_comment(text)]
    if data and is_printed_array(data[0]):
        return Table.of(lambda: _array_rows(lines()), " ")
    if data and all(x.rstrip().endswith("}") and _ATTRIBUTED.fullmatch(x[:999]) for x in data):
        return _attributed_edges(lines)
    return None


def _array_rows(lines: Iterator[Line]) -> Iterator[Row]:
    """A row ends at its bracket, however NumPy has wrapped it."""
    cells: list[str] = []
    depth = number = 0
    for number, text in (line for line in lines if not is_comment(line[1])):
        if "..." in text:
            raise ContentError("NumPy has left out the middle; save it with np.savetxt", number)
        bare = re.sub(r"^\s*(np\.)?array\(|(dtype=[\w.]+|shape=\([\d, ]*\))|\)", " ", text)
        for word in re.findall(r"[\[\]]|[^\s,\[\]]+", bare):
            depth += {"[": 1, "]": -1}.get(word, 0)
            if word not in "[]":
                cells.append(word)
            elif word == "]" and cells:
                yield Row(number, cells)
                cells = []
    if depth or cells:
        raise ContentError("the array is cut short, or text follows it", number)


def _attributed_edges(lines: Lines) -> Table:
    """An edge list with a column for each attribute."""

    def edges() -> Iterator[tuple[int, list[str], dict[str, str]]]:
        for number, text in (line for line in lines() if not is_comment(line[1])):
            if not (match := _ATTRIBUTED.fullmatch(text[:999])):
                raise ContentError("expected two vertices and their attributes in braces", number)
            found = {key: value.strip("'\"") for key, value in _ATTRIBUTE.findall(match[3])}
            yield number, [match[1], match[2]], found

    keys = list(dict.fromkeys(key for _, _, attributes in edges() for key in attributes))
    if len(keys) > _MOST_ATTRIBUTES:
        raise ContentError(f"the edges have {len(keys):,} attributes, which is too many")

    def rows() -> Iterator[Row]:
        yield Row(0, ["from", "to", *(keys or ["weight"])])
        for number, ends, attributes in edges():
            yield Row(number, ends + ([attributes.get(key, "nan") for key in keys] or ["1"]))

    return Table.of(rows, ",")
