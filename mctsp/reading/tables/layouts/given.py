"""The header and the labels that the user has stated, as found in one table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mctsp.reading.objective import ContentError, quote
from mctsp.reading.options import Key, position_of
from mctsp.reading.state import Reading
from mctsp.reading.text.names import folded
from mctsp.reading.text.quantities import is_weight
from mctsp.reading.text.rows import Row, width_of
from mctsp.reading.text.table import Table


class Given(NamedTuple):
    """Where `has_header` or `has_labels` is None, the table's content has to decide."""

    has_header: bool | None = None
    header: Row | None = None
    has_labels: bool | None = None
    label_column: int | None = None

    @property
    def states_nothing(self) -> bool:
        return self.has_header is None and self.has_labels is None

    def rows_under_header(self, table: Table) -> list[Row]:
        """The first rows that may be data."""
        return table.part(self.header.line + 1).head if self.header else table.head

    def skipped_lines(self, table: Table) -> dict[int, str]:
        """The lines above the stated header, each with that as the reason to skip it."""
        header_line = self.header.line if self.header else 0
        return {row.line: "above the header" for row in table.part(0, header_line - 1).rows()}

    def for_section(self, section: Table) -> Given:
        """The same options for one of several matrices, each of which has its own header."""
        return self._replace(header=section.head[0]) if self.header else self


def given_in(table: Table, reading: Reading) -> Given:
    """Finds the row and the column that the options `header` and `labels` name."""
    header_key = reading.options.header
    labels_key = reading.options.labels
    # A title for the labels implies a header, namely the row that has this title.
    if header_key is None and _is_title(labels_key):
        header_key = labels_key
    given = Given()
    if header_key is False:
        given = given._replace(has_header=False)
    elif header_key is not None:
        given = given._replace(has_header=True, header=_find_header(table, header_key))
    if labels_key is False:
        given = given._replace(has_labels=False)
    elif labels_key is not None:
        column = _find_label_column(table, given.header, labels_key)
        given = given._replace(has_labels=True, label_column=column)
    return given


def _is_title(key: Key | None) -> bool:
    return isinstance(key, str) and not key.isdecimal()


def _find_header(table: Table, key: Key) -> Row:
    """The first row for True, and else the row that has this title or this position."""
    if key is True:
        matches = table.rows()
    elif _is_title(key):
        title = folded(str(key))
        matches = (row for row in table.with_comments() if title in map(folded, row.cells))
    else:
        matches = (row for row in table.with_comments() if row.line == int(key) + 1)
    header = next(matches, None)
    if header is None:
        raise ContentError(f"no row is the header that {quote(key)} names; lines count from 0 here")
    return header


def _find_label_column(table: Table, header: Row | None, key: Key) -> int:
    titles = header.cells if header else []
    untitled = [""] * (width_of(table.head) - len(titles))
    column = position_of(0 if key is True else key, titles + untitled)
    if column is None:
        raise ContentError(f"labels names {quote(key)}, which is no column of the table")
    return column


def check_header(
    table: Table, given: Given, header: Row | None, rows: Sequence[Row], reading: Reading
) -> None:
    """Refuses a header that does not fit its rows, since its titles may be above the wrong columns.

    Without a header, this warns of a line that may have been meant as one.
    """
    width = width_of(rows)
    if header is None:
        above = table.head_above(rows[0].line)
        if table.is_spaced and given.has_header is None and above and len(above[-1].cells) > width:
            guess = "a title, and not for a header with spaces in its titles"
            warn_of_guess(above[-1], guess, reading)
        return
    title_count = len(header.cells)
    longer_rows = [row for row in rows if any(map(is_weight, row.cells[title_count:]))]
    has_too_many_titles = table.is_spaced and title_count > width
    has_too_few_titles = len(longer_rows) > len(rows) / 2
    if has_too_many_titles or has_too_few_titles:
        raise ContentError(
            f"the header has {title_count} titles, but the rows have {width} cells; mend it, or "
            "give header=False and columns by position",
            header.line,
        )


def warn_of_guess(row: Row, guess: str, reading: Reading) -> None:
    """Says what a row that may or may not be the header is taken for."""
    options = f"header={row.line - 1} or header=False"
    reading.warn(f"line {row.line} is taken for {guess}; give {options} to settle it")
