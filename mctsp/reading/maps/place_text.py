"""Parts a text into cells where the signs within its places would pass for separators."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mctsp.inputs.maps.shapes import is_shape
from mctsp.reading.maps.pair_cells import is_evident_pair, is_place_title
from mctsp.reading.options import Options
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.rows import Row, split_rows
from mctsp.reading.text.table import Table

_SEPARATORS = "\t;|,"
_LINES_TO_HEADER = 10  # at most


def place_table(
    head: Sequence[Line], lines: Callable[[], Iterator[Line]], options: Options
) -> Table | None:
    """None for any text whose separator can be told from its numbers."""
    texts = [text for _, text in head]
    if _is_lone_column(texts, options):
        return Table.of(lambda: (Row(line, [text.strip('" ')]) for line, text in lines()), ",")
    separator = _separator_beside_pairs([text for text in texts if not is_comment(text)])
    if separator is None:
        return None
    return Table.of(lambda: split_rows(lines(), separator), separator)


def _is_lone_column(texts: Sequence[str], options: Options) -> bool:
    title, *cells = (text.strip('" ') for text in texts)
    if not cells:
        return False
    if all(map(is_shape, cells)):
        return True
    # Whoever gives these options takes the two numbers for two columns under a title.
    if options.choices or options.metric is not None or options.kind is not None:
        return False
    return title.isalpha() and is_place_title(title) and all(map(is_evident_pair, cells))


def _separator_beside_pairs(texts: Sequence[str]) -> str | None:
    """The one that puts pairs of coordinates under a title for them."""
    for at, header in enumerate(texts[:_LINES_TO_HEADER]):
        for separator in _SEPARATORS:
            if separator in header and _has_pairs(header, texts[at + 1 :], separator):
                return separator
    return None


def _has_pairs(header: str, texts: Sequence[str], separator: str) -> bool:
    if not is_place_title(header):
        return False
    titles = header.split(separator)
    rows = [text.split(separator) for text in texts]
    full = [cells for cells in rows if len(cells) == len(titles)]
    for column, title in enumerate(titles):
        if is_place_title(title):
            pairs = sum(is_evident_pair(cells[column].strip('" ')) for cells in full)
            if 2 * pairs > len(rows):
                return True
    return False
