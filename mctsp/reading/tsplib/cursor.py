"""Walks through the lines of a TSPLIB file, telling keywords from data."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from mctsp.core.size_caps import MAX_VERTICES
from mctsp.reading.objective import ContentError
from mctsp.reading.text.lines import MAX_LINE, Line, is_comment

KEYS = (
    "NAME",
    "TYPE",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT",
    "SCALE",
    "SERVICE_TIME",
    "COST_LIMIT",
)
# This matches a known keyword, or any other word before ":" or "=". Group 1 is the keyword.
KEYWORD = re.compile(
    rf"\s*((?:EOF|COMMENT|\w{{1,40}}_SECTION|DISPLAY_DATA_TYPE|{'|'.join(KEYS)})\b"
    r"|[A-Z][\w -]{0,40}(?=[:=]))\s*[:=]?",
    re.IGNORECASE,
)
# Only these keywords mark a file as TSPLIB, since others that end in _SECTION may be labels.
_TYPICAL = re.compile(r"EDGE_WEIGHT_\w+|(NODE_COORD|EDGE_DATA|FIXED_EDGES|TOUR)_SECTION")
# This caps the lines of comments, keys and display data.
_MAX_IGNORED = 10 * MAX_VERTICES


def is_tsplib(head: Sequence[Line]) -> bool:
    matches = (KEYWORD.match(text) for _, text in head)
    keys = {match[1].upper() for match in matches if match}
    return any(map(_TYPICAL.fullmatch, keys)) or {"NAME", "TYPE", "DIMENSION"} <= keys


class Cursor:
    """A position in the lines of a file. `line` is the number of the line that was read last."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines = lines
        self._pushed_back: Line | None = None
        self._ignored = 0
        self.line = 0

    def next(self) -> str | None:
        """The text of the next line, or None at the end of the file."""
        if self._pushed_back is not None:
            self.line, text = self._pushed_back
            self._pushed_back = None
        else:
            self.line, text = next(self._lines, (self.line, ""))
        return text or None

    def push_back(self, text: str) -> None:
        """Makes `text` the next line to be read, unless it is empty."""
        self._pushed_back = (self.line, text) if text else None

    def ignore(self, text: str) -> None:
        """Counts a line that holds no data, and raises if there is too much such text."""
        self._ignored += 1
        if self._ignored > _MAX_IGNORED or len(text) > MAX_LINE:
            raise ContentError("the file holds too much text that is not data", self.line)

    def section(self) -> Iterator[Line]:
        """The lines of data up to the next keyword."""
        while text := self.next():
            first_character = text.lstrip()[:1]
            if first_character.isdigit():  # Most lines are settled by this quick test.
                yield self.line, text
            elif KEYWORD.match(text):
                self.push_back(text)
                return
            elif not first_character or is_comment(text):
                self.ignore(text)
            else:
                yield self.line, text
