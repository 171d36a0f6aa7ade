"""Splits a TSPLIB file into instances, each with its header and its sections."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from mctsp.core.arrays import Array
from mctsp.core.size_caps import MAX_POINTS
from mctsp.reading.objective import ContentError, check_ordered_size_at, check_size_at, quote
from mctsp.reading.state import Reading
from mctsp.reading.text.cells import NumberParser
from mctsp.reading.text.lines import Line
from mctsp.reading.text.weight_cells import WeightParser
from mctsp.reading.tsplib import order
from mctsp.reading.tsplib.cursor import KEYS, KEYWORD, Cursor
from mctsp.reading.tsplib.distances import MAX_COORDINATE
from mctsp.reading.tsplib.sections import FORMATS, read_weights

WEIGHT_SECTION = "EDGE_WEIGHT_SECTION"
NODE_SECTION = "NODE_COORD_SECTION"
EDGE_SECTION = "EDGE_DATA_SECTION"
FIXED_SECTION = "FIXED_EDGES_SECTION"
DEMAND_SECTION = "DEMAND_SECTION"
SCORE_SECTION = "NODE_SCORE_SECTION"

_TYPES = ("TSP", "ATSP", "STSP", "HCP", "OP", *order.TYPES)
# These sections are kept as text until the header is complete, up to so many lines.
_MOST_LINES = {
    WEIGHT_SECTION: 4 * MAX_POINTS,
    NODE_SECTION: MAX_POINTS,
    EDGE_SECTION: 4 * MAX_POINTS,
    FIXED_SECTION: MAX_POINTS + 1,
    **dict.fromkeys((*order.SECTIONS, DEMAND_SECTION, SCORE_SECTION), MAX_POINTS),
}
_DIMENSION = re.compile(r"\+?(\d{1,30})(\.0+)?(\s+[^\d\s].*)?")  # A remark may follow the number.
_SCALE = re.compile(r"\d+\.?\d*([eE][-+]?\d+)?")
_LINE_OF_NUMBERS = re.compile(r"\s*[-+.]?\d[\d\s.,eE+-]*$")


@dataclass
class Instance:
    """One instance of a file.

    Attributes:
        header: The line and the value of each key.
        matrix: The explicit weights, once they have been parsed.
        sections: The lines of each section that is still text.
        has_display_data: Whether it has a DISPLAY_DATA_SECTION, which is not kept.
        last_line: Where it ends, which is where a lacking part is reported.
    """

    header: dict[str, Line] = field(default_factory=dict)
    matrix: Array | None = None
    sections: dict[str, list[Line]] = field(default_factory=dict)
    has_display_data: bool = False
    last_line: int = 0

    @property
    def type(self) -> str:
        _, value = self.header.get("TYPE", (0, ""))
        return _first_word(value)

    @property
    def has_data(self) -> bool:
        return self.matrix is not None or bool(self.sections)

    @property
    def is_empty(self) -> bool:
        return not self.header and not self.has_data

    def word(self, key: str, allowed: Sequence[str], needed_at: int) -> str:
        """The first word of a key's value, in capitals. `needed_at` is the line that needs it."""
        line, value = self._entry(key, needed_at)
        word = _first_word(value)
        if word not in allowed:
            raise ContentError(f"{key} {quote(value)} is not one of {', '.join(allowed)}", line)
        return word

    def dimension(self, needed_at: int, points: bool = False) -> int:
        """The number of nodes, checked against the cap for points or for a matrix."""
        line, value = self._entry("DIMENSION", needed_at)
        match = _DIMENSION.fullmatch(value)
        if not match:
            raise ContentError(f"DIMENSION {quote(value)} is not a whole number", line)
        n = int(match[1])
        check_size_at(1, n, line, points)
        return n

    def scale(self, largest_coordinate: float = 1) -> float:
        """LKH's factor for all distances, which is 1 if the header has none."""
        line, value = self.header.get("SCALE", (0, "1"))
        scale = float(value) if _SCALE.fullmatch(value) else math.nan
        if not 0 < scale * max(largest_coordinate, 1) <= MAX_COORDINATE:
            raise ContentError(f"SCALE {quote(value)} is not positive, or is too large", line)
        return scale

    def read_matrix(self, section: Iterator[Line], reading: Reading, line: int) -> None:
        form = self.word("EDGE_WEIGHT_FORMAT", FORMATS, line)
        n = self.dimension(line)
        if self.type in order.TYPES:
            dimension_line, _ = self.header["DIMENSION"]
            check_ordered_size_at(n, dimension_line)
        if self.type == "SOP":
            section = order.without_count(section, n)
        allows_gaps = reading.options.missing is not None
        parser = WeightParser(NumberParser(), allows_gaps, reading.warn)
        self.matrix = read_weights(section, form, n, parser, line)

    def _entry(self, key: str, needed_at: int) -> Line:
        if key not in self.header:
            raise ContentError(f"{key} is missing", needed_at)
        return self.header[key]


def _first_word(value: str) -> str:
    words = value.split()
    return words[0].upper() if words else ""


def read_instances(lines: Iterator[Line], reading: Reading) -> list[Instance]:
    """All instances of a file, of which there is at least one."""
    cursor = Cursor(lines)
    instances = []
    while (instance := _next_instance(cursor, reading)) is not None:
        instance.last_line = cursor.line
        # Weights are still text if they stood before the keys that say how to read them.
        if WEIGHT_SECTION in instance.sections:
            section = instance.sections.pop(WEIGHT_SECTION)
            instance.read_matrix(iter(section), reading, cursor.line)
        if not instance.is_empty:
            instances.append(instance)
            n = 1 if instance.matrix is None else len(instance.matrix)
            check_size_at(len(instances), n, cursor.line)
    if not instances:
        raise ContentError("the file holds no TSPLIB instance", cursor.line)
    return instances


def _next_instance(cursor: Cursor, reading: Reading) -> Instance | None:
    """Reads up to EOF, or to where the next instance begins. None at the end of the file."""
    instance = Instance()
    while text := cursor.next():
        cursor.ignore(text)
        match = KEYWORD.match(text)
        if not match:
            if instance.header and _LINE_OF_NUMBERS.match(text):
                raise ContentError("numbers stand outside any section", cursor.line)
            continue
        key = match[1].upper()
        value = text[match.end() :].strip()
        if key == "FIXED_EDGES":
            key = FIXED_SECTION
        if key == "EOF":
            cursor.push_back(value)  # Joined files may go on in the same line.
            return instance
        if key.endswith("_SECTION"):
            cursor.push_back(value)
            _read_section(key, instance, cursor, reading)
        elif key in instance.header and instance.has_data:
            cursor.push_back(text)  # A key that is repeated after data begins the next instance.
            return instance
        elif key in KEYS:
            _add_key(key, value, instance, cursor.line)
    return None if instance.is_empty else instance


def _add_key(key: str, value: str, instance: Instance, line: int) -> None:
    _, first_value = instance.header.setdefault(key, (line, value))
    if first_value != value:
        raise ContentError(f"{key} is given twice, with no data between", line)
    # These two are checked at once, so that an unfit file is refused before its data is read.
    if key == "TYPE":
        instance.word(key, _TYPES, line)
    elif key == "DIMENSION":
        instance.dimension(line, points=True)


def _read_section(key: str, instance: Instance, cursor: Cursor, reading: Reading) -> None:
    if key in instance.sections or (key == WEIGHT_SECTION and instance.matrix is not None):
        raise ContentError(f"{key} is given twice", cursor.line)
    if key == DEMAND_SECTION and instance.type not in order.TYPES_WITH_WINDOWS:
        raise ContentError(f"{key} is not supported, except in a TYPE with windows", cursor.line)
    can_parse_weights = "DIMENSION" in instance.header and "EDGE_WEIGHT_FORMAT" in instance.header
    if key == WEIGHT_SECTION and can_parse_weights:
        instance.read_matrix(cursor.section(), reading, cursor.line)
    elif key in _MOST_LINES:
        most_lines = _MOST_LINES[key]
        section = list(islice(cursor.section(), most_lines + 1))
        if len(section) > most_lines:
            raise ContentError(f"{key} passes the limit of {most_lines:,} lines", cursor.line)
        instance.sections[key] = section
    elif key == "DISPLAY_DATA_SECTION":
        instance.has_display_data = True
        for _, text in cursor.section():
            cursor.ignore(text)
    else:
        raise ContentError(f"{key} is not supported", cursor.line)
