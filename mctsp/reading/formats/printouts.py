"""Text as Python prints it, turned into tables: NumPy's arrays, and NetworkX's edge lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from mctsp.reading.objective import ContentError
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.rows import Row
from mctsp.reading.text.table import Table

Lines = Callable[[], Iterator[Line]]

# NetworkX writes an edge as: 0 1 {'weight': 12}
_EDGE = re.compile(r"\s*([^{]+?)[\s,;]+([^\s,;{]+)[\s,;]+\{((?:['\"].*)?)\}\s*")
_ATTRIBUTE = re.compile(
    r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?('[^']*'|"[^"]*"|\[.*?]|\(.*?\)|[^,)]*)"""
)
# Unlike JSON, a printed array begins with "array(", or has no commas between its numbers.
_ARRAY = re.compile(r"\s*(?:(?:np\.)?array\(\s*\[\s*\[|\[\s*\[[\[\s]*[-+.\w]+\s+[-+.\w])")
_ARRAY_DECORATION = re.compile(r"^\s*(np\.)?array\(|(dtype=[\w.]+|shape=\([\d, ]*\))|\)")
_BRACKET_OR_CELL = re.compile(r"[\[\]]|[^\s,\[\]]+")
_MOST_ATTRIBUTES = 32
_LONGEST_EDGE = 999  # The pattern of an edge backtracks, so it sees only so many characters.


def is_printed_array(text: str) -> bool:
    return bool(_ARRAY.match(text))


def printed_table(head: Sequence[Line], lines: Lines) -> Table | None:
    """The table of a printed array or edge list, or None if the text is neither."""
    texts = [text for _, text in head if not is_comment(text)]
    if not texts:
        return None
    if is_printed_array(texts[0]):
        return Table.of(lambda: _array_rows(lines()), " ")
    if all(map(_is_edge, texts)):
        return _edge_table(lines)
    return None


def _array_rows(lines: Iterator[Line]) -> Iterator[Row]:
    """The array's rows. Each ends at its closing bracket, however NumPy has wrapped it."""
    cells: list[str] = []
    depth = 0
    last_line = 0
    for number, text in lines:
        if is_comment(text):
            continue
        last_line = number
        if "..." in text:
            raise ContentError("NumPy has left out the middle; save it with np.savetxt", number)
        bare = _ARRAY_DECORATION.sub(" ", text)
        for token in _BRACKET_OR_CELL.findall(bare):
            if token == "[":
                depth += 1
            elif token == "]":
                depth -= 1
                if cells:
                    yield Row(number, cells)
                    cells = []
            else:
                cells.append(token)
    if depth != 0 or cells:
        raise ContentError("the array is cut short, or text follows it", last_line)


def _is_edge(text: str) -> bool:
    return text.rstrip().endswith("}") and bool(_EDGE.fullmatch(text[:_LONGEST_EDGE]))


def _edges(lines: Iterator[Line]) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    """For each edge, its line, its two ends and its attributes."""
    for number, text in lines:
        if is_comment(text):
            continue
        match = _EDGE.fullmatch(text[:_LONGEST_EDGE])
        if not match:
            raise ContentError("expected two vertices and their attributes in braces", number)
        tail, head, in_braces = match.groups()
        attributes = {key: value.strip("'\"") for key, value in _ATTRIBUTE.findall(in_braces)}
        yield number, [tail, head], attributes


def _edge_table(lines: Lines) -> Table:
    """An edge list with a column for each attribute. Without attributes, each edge weighs 1."""
    keys = list(dict.fromkeys(key for _, _, attributes in _edges(lines()) for key in attributes))
    if len(keys) > _MOST_ATTRIBUTES:
        raise ContentError(f"the edges have {len(keys):,} attributes, which is too many")
    titles = keys or ["weight"]
    absent = "nan" if keys else "1"

    def rows() -> Iterator[Row]:
        yield Row(0, ["from", "to", *titles])
        for number, ends, attributes in _edges(lines()):
            weights = [attributes.get(title, absent) for title in titles]
            yield Row(number, ends + weights)

    return Table.of(rows, ",")
