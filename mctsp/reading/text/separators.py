"""Tells from the first lines of a table which sign separates its cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from mctsp.reading.text.feature_cells import shared_caption
from mctsp.reading.text.lines import Line, is_comment
from mctsp.reading.text.quantities import is_amount

# The less likely a sign is inside a cell, the earlier it stands. " " is any white space.
SEPARATORS = "\t;|, "
_DECLARATION = re.compile(r'"?sep=([\t;|,: ])"?[\s,;]*', re.IGNORECASE)  # as Excel reads it
_QUOTED = re.compile('"([^"]*)"')
_SAMPLED_LINES = 8
_SAMPLED_CHARACTERS = 2000  # of each line


class _Score(NamedTuple):
    """How well one separator splits the sampled lines."""

    lines_with_numbers: int
    leftover_text: int  # the cells that are no numbers, and the likelier separators within them


def find_separator(head: Sequence[Line]) -> str:
    """The separator that finds numbers in many lines, and leaves the least text."""
    _, first_line = head[0]
    if declaration := _DECLARATION.fullmatch(first_line):
        return declaration[1]
    texts = [text[:_SAMPLED_CHARACTERS] for _, text in head if not is_comment(text)]
    # Titles and headers stand at the top, so the last lines are the likeliest to be data.
    sample = texts[-_SAMPLED_LINES:]
    scores = {separator: _score(sample, separator) for separator in SEPARATORS}
    most_lines = max(score.lines_with_numbers for score in scores.values())
    likely = [sign for sign in SEPARATORS if scores[sign].lines_with_numbers > most_lines / 2]
    if likely:
        return min(likely, key=lambda separator: scores[separator].leftover_text)
    # Edges whose weights are all absent still have something between their vertices.
    for separator in SEPARATORS:
        if sample and all(separator in text for text in sample):
            return separator
    return ","


def _score(sample: Sequence[str], separator: str) -> _Score:
    likelier_separators = SEPARATORS[: SEPARATORS.index(separator)]
    has_captions = _has_captioned_column(sample, separator)
    lines_with_numbers = 0
    leftover_text = 0
    for text in sample:
        cells = _QUOTED.sub(_placeholder, text).split(None if separator == " " else separator)
        if len(cells) > 1 and (has_captions or any(map(is_amount, cells))):
            lines_with_numbers += 1
        for cell in cells:
            word = cell.strip()
            if word and not is_amount(cell):
                leftover_text += 1 + sum(map(word.count, likelier_separators))
    return _Score(lines_with_numbers, leftover_text)


def _placeholder(quoted: re.Match[str]) -> str:
    """A number or a letter in place of a quoted cell, since the signs within it separate none."""
    return "0" if is_amount(quoted[1]) else "x"


def _has_captioned_column(sample: Sequence[str], separator: str) -> bool:
    """Whether a column has cells such as "Energy 4", which hold numbers despite their words."""
    rows = [text.split(separator) for text in sample[1:]]  # The first line may be the header.
    columns = zip(*rows, strict=False)
    return len(rows) > 1 and any(map(shared_caption, columns))
