"""Splits a text into cells when the commas or spaces in its places would pass for separators."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from mctsp.inputs.maps.shapes import is_shape
from mctsp.reading.maps.pair_cells import is_evident_pair, is_place_title
from mctsp.reading.options import Options
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.rows import Row, split_rows
from mctsp.reading.text.table import Table

_SEPARATORS = "\t;|,"
_HEADER_LINES = 10  # The header is looked for among so many first lines.


def place_table(
    head: Sequence[Line], lines: Callable[[], Iterator[Line]], options: Options
) -> Table | None:
    """The table of a text with a column of places, or None if the usual splitting will do."""
    texts = [text for _, text in head]
    if _is_lone_column(texts, options):
        return Table.of(lambda: _one_cell_rows(lines()), ",")
    separator = _separator_beside_pairs([text for text in texts if not is_comment(text)])
    if separator is None:
        return None
    return Table.of(lambda: split_rows(lines(), separator), separator)


def _unquoted(text: str) -> str:
    return text.strip('" ')


def _one_cell_rows(lines: Iterator[Line]) -> Iterator[Row]:
    for line, text in lines:
        yield Row(line, [_unquoted(text)])


def _is_lone_column(texts: Sequence[str], options: Options) -> bool:
    """Whether every line after the first holds one place and nothing else."""
    title, *cells = map(_unquoted, texts)
    if not cells:
        return False
    if all(map(is_shape, cells)):
        return True
    # A user who gives these options takes the two numbers of a pair for two columns.
    if options.choices or options.metric is not None or options.kind is not None:
        return False
    return title.isalpha() and is_place_title(title) and all(map(is_evident_pair, cells))


def _separator_beside_pairs(texts: Sequence[str]) -> str | None:
    """The separator that puts pairs of coordinates under a title for places, if one does."""
    for position, header in enumerate(texts[:_HEADER_LINES]):
        for separator in _SEPARATORS:
            if separator in header and _has_pairs(header, texts[position + 1 :], separator):
                return separator
    return None


def _has_pairs(header: str, texts: Sequence[str], separator: str) -> bool:
    """Whether most lines have a pair of coordinates under one of the header's titles for places."""
    if not is_place_title(header):
        return False
    titles = header.split(separator)
    rows = [text.split(separator) for text in texts]
    full_rows = [cells for cells in rows if len(cells) == len(titles)]
    for column, title in enumerate(titles):
        if is_place_title(title):
            pair_count = sum(is_evident_pair(_unquoted(cells[column])) for cells in full_rows)
            if 2 * pair_count > len(rows):
                return True
    return False
