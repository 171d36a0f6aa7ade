"""Finds the header of a table of rules in a comment, which is where np.savetxt writes it."""

from __future__ import annotations

import re
from bisect import insort
from collections.abc import Callable, Iterator

from mctsp.inputs.titles import words
from mctsp.reading.objective import quote
from mctsp.reading.tables.layouts.rule_rows import RuleRows
from mctsp.reading.text.rows import Row, width_of
from mctsp.reading.text.separators import SEPARATORS

# Given a possible header and the rows of data, this counts the columns whose role the header tells.
# The count is 0 if it cannot be the header.
CountNamed = Callable[[RuleRows, Row, list[Row]], int]

_MOST_WORDS_IN_TITLE = 3  # So many are in "service time (min)".
# A remark such as "Monday opening hours" may seem to name two columns, but hardly three.
_FEWEST_NAMED_AMONG_WORDS = 3
_PHRASE = re.compile(r"\w \w")


def adopt_commented_header(table: RuleRows, count_named: CountNamed) -> None:
    """Makes a row of the last comment above the data that names the columns, unless a row does."""
    above = table.rows_above_data()
    data = table.rows[len(above) :]
    if not data:
        return
    if any(count_named(table, row, data) > 0 for row in above):
        return
    header = max(_headers_in_comments(table, data, count_named), key=_line_of, default=None)
    if header is None:
        return
    insort(table.rows, header, key=_line_of)
    if any(map(_PHRASE.search, header.cells)):
        table.warn(
            f"the comment {quote(header.cells)} is taken as the header; delete its # if it is "
            "one, and else delete the line"
        )


def _headers_in_comments(
    table: RuleRows, data: list[Row], count_named: CountNamed
) -> Iterator[Row]:
    """The comments that name the columns, and have the shape of a header and not of a remark."""
    data_width = width_of(row for row in data if table.has_vertex(row))
    # np.savetxt writes the header as it is given, whatever separates the cells of the data.
    for separator in SEPARATORS:
        for comment in table.comments_above(data[0].line, separator):
            title_count = len(comment.cells)
            if title_count < data_width:
                continue
            if any(len(words(title)) > _MOST_WORDS_IN_TITLE for title in comment.cells):
                continue
            named_count = count_named(table, comment, data)
            if named_count == 0:
                continue
            fits_word_by_word = (
                title_count == data_width and named_count >= _FEWEST_NAMED_AMONG_WORDS
            )
            if separator != " " or named_count == title_count or fits_word_by_word:
                yield comment


def _line_of(row: Row) -> int:
    return row.line
