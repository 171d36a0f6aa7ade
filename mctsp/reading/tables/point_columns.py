"""Chooses how each column of a table of points is parsed, by what its first cells hold."""

from __future__ import annotations

from mctsp.reading.account import Role
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.state import Reading
from mctsp.reading.tables.layout import Layout
from mctsp.reading.text import feature_cells
from mctsp.reading.text.cells import NumberParser, without_absent
from mctsp.reading.text.feature_cells import Parse
from mctsp.reading.text.quantities import is_weight, may_be_weight
from mctsp.reading.text.weight_cells import WeightParser


class PointColumns:
    """The parsers for the columns of coordinates, and for those of compass points beside them."""

    def __init__(self, layout: Layout, reading: Reading) -> None:
        self._layout = layout
        self.coordinates = layout.columns_with(Role.COORDINATE)
        self.angle_by_hemisphere = _angle_by_hemisphere(layout)
        self._angles: set[int] = set()
        self._needing_numbers: set[int] = set()  # The others are only compared for equality.
        for selection in layout.objectives:
            if selection.metric == "haversine":
                self._angles.update(selection.columns)
            if selection.metric != "hamming":
                self._needing_numbers.update(selection.columns)
        samples = {i: layout.sample([i]) for i in self.coordinates}
        # No latitude has thousands, so only other columns can leave a decimal mark in doubt.
        other_cells = [cell for i in samples if i not in self._angles for cell in samples[i]]
        numbers = NumberParser(layout.table.separator, other_cells, reading.warn)
        self._weight_parsers = {
            i: WeightParser(numbers, allows_gaps=True, warn=reading.warn, sample=sample)
            for i, sample in samples.items()
        }
        self.parsers = {i: self._parser(i, without_absent(samples[i])) for i in samples}
        for i in self.angle_by_hemisphere:
            self.parsers[i] = feature_cells.parse_compass_signs

    def units(self) -> dict[int, str | None]:
        """The unit of each coordinate, as its parsed cells or a row of units have stated it."""
        return {
            i: parser.unit or self._layout.columns[i].unit
            for i, parser in self._weight_parsers.items()
        }

    def _parser(self, column: int, cells: list[str]) -> Parse:
        parse_numbers = self._weight_parsers[column].parse
        if column in self._angles:
            return feature_cells.parse_degrees
        if column not in self._needing_numbers and sum(map(is_weight, cells)) <= len(cells) / 2:
            return feature_cells.category_parser()
        if feature_cells.are_booleans(cells):
            return feature_cells.with_booleans(parse_numbers)
        if holds_camelot_keys(self._layout, column):
            return feature_cells.parse_camelot_keys
        if caption := feature_cells.shared_caption(cells):
            return feature_cells.without_caption(parse_numbers, caption)
        if cells and not any(map(may_be_weight, cells)):
            title = quote(self._layout.columns[column].title or column)
            fault = f"column {title} holds text, such as {quote(cells[0])}"
            raise ContentError(f'{fault}; only metric "hamming" compares text')
        return parse_numbers


def holds_camelot_keys(layout: Layout, column: int) -> bool:
    cells = without_absent(layout.sample([column]))
    keys = [cell for cell in cells if feature_cells.CAMELOT_KEY.fullmatch(cell)]
    return len(keys) > len(cells) / 2


def _angle_by_hemisphere(layout: Layout) -> dict[int, int]:
    """For each column of compass points, that of its angles. All stand on the same side."""
    hemispheres = layout.columns_with(Role.HEMISPHERE)
    coordinates = layout.columns_with(Role.COORDINATE)
    offset = -1 if all(i - 1 in coordinates for i in hemispheres) else 1
    return {i: i + offset for i in hemispheres if i + offset in coordinates}
