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
)
KEYWORD = re.compile(
    rf"\s*((?:EOF|COMMENT|\w{{1,40}}_SECTION|DISPLAY_DATA_TYPE|{'|'.join(KEYS)})\b"
    r"|[A-Z][\w -]{0,40}(?=[:=]))\s*[:=]?",
    re.IGNORECASE,
)
# Other words that end in _SECTION may be labels of a table.
_TYPICAL = re.compile(r"EDGE_WEIGHT_\w+|(NODE_COORD|EDGE_DATA|FIXED_EDGES|TOUR)_SECTION")
_MAX_IGNORED = 10 * MAX_VERTICES  # lines of comments, unknown keys and display data


def is_tsplib(head: Sequence[Line]) -> bool:
    keys = {match[1].upper() for _, text in head if (match := KEYWORD.match(text))}
    return any(map(_TYPICAL.fullmatch, keys)) or {"NAME", "TYPE", "DIMENSION"} <= keys


class Cursor:
    """Lines, read either as keywords or as the data of a section."""

    def __init__(self, lines: Iterator[Line]) -> None:
        self._lines = lines
        self._held: Line | None = None
        self._ignored = 0
        self.line = 0

    def next(self) -> str | None:
        self.line, text = self._held or next(self._lines, (self.line, ""))
        self._held = None
        return text or None

    def hold(self, text: str) -> None:
        """Have `text`, if there is any, read again."""
        self._held = (self.line, text) if text else None

    def ignore(self, text: str) -> None:
        self._ignored += 1
        if self._ignored > _MAX_IGNORED or len(text) > MAX_LINE:
            raise ContentError("the file holds too much text that is not data", self.line)

    def section(self) -> Iterator[Line]:
        """The lines up to the next keyword."""
        while text := self.next():
            start = text.lstrip()[:1]
            if start.isdigit():
                yield self.line, text
            elif KEYWORD.match(text):
                self.hold(text)
                return
            elif not start or is_comment(text):
                self.ignore(text)
            else:
                yield self.line, text
