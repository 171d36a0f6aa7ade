"""Cells to one objective's weights, which may be infinite, absent, or written with units."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.missing import REMEDY
from mctsp.io.objective import ContentError, quote
from mctsp.io.text.cells import ABSENT, INFINITIES, NumberParser
from mctsp.io.text.quantities import METRES_IN, SECONDS, Quantity, quantity

_PLAIN = re.compile(r"[-+\d.,\seE]+")


class GapError(ContentError):
    """The cell at `index` is absent, and `missing` was not given."""

    def __init__(self, cell: str, index: int, line: int) -> None:
        what = f"the weight {quote(cell)} is absent" if cell else "a weight is blank"
        super().__init__(f"{what}; {REMEDY}", line)
        self.index = index


class WeightParser:
    """Holds one objective to one unit: seconds for durations, and else the first that it meets."""

    def __init__(
        self,
        numbers: NumberParser,
        gaps: bool,
        warn: Callable[[str], None],
        sample: Iterable[str] = (),
    ) -> None:
        """`gaps` allows absent cells."""
        self._numbers, self._gaps, self._warn = numbers, gaps, warn
        worded = (quantity(cell) for cell in sample if not _PLAIN.fullmatch(cell))
        # Beside other durations, "15m" is minutes.
        self._timed = any(found and found.unit == SECONDS for found in worded)
        self._first: tuple[str, int] | None = None  # the first cell with a unit, and its line
        self._bare: tuple[str, int] | None = None  # the first without one, zeros aside
        self.unit: str | None = None

    def parse(self, cells: Sequence[str], line_of: Callable[[int], int]) -> Array:
        """int64 if all are whole as written, else float64; masked where a cell is absent."""
        try:
            values = self._numbers.parse(cells, line_of)
        except ContentError:
            return self._one_by_one(cells, line_of)
        self._note_bare(values != 0, cells, line_of)
        return values

    def _one_by_one(self, cells: Sequence[str], line_of: Callable[[int], int]) -> Array:
        digits, absent = list(cells), np.zeros(len(cells), bool)
        infinite: dict[int, float] = {}
        scales: dict[int, tuple[float, float]] = {}
        for i, cell in enumerate(cells):
            word = cell.strip().lower()
            if word in ABSENT:
                if not self._gaps:
                    raise GapError(cell.strip(), i, line_of(i))
                digits[i], absent[i] = "0", True
            elif word in INFINITIES:
                digits[i], infinite[i] = "0", INFINITIES[word]
            elif not _PLAIN.fullmatch(cell) and (found := quantity(cell)):
                digits[i], scales[i] = found.digits, self._scale(found, cell.strip(), line_of(i))
        values = self._numbers.parse(digits, line_of)
        bare = values != 0
        bare[list(scales)] = False
        self._note_bare(bare, cells, line_of)
        if scales:
            values = _scaled(values, scales)
        if infinite:
            values = values.astype(np.float64)
            values[list(infinite)] = list(infinite.values())
        return np.ma.array(values, mask=absent) if absent.any() else values

    def _scale(self, found: Quantity, cell: str, line: int) -> tuple[float, float]:
        """What to multiply and divide the digits by."""
        if found.unit == "m" and (self._timed or self.unit == SECONDS) and cell.endswith("m"):
            found = found._replace(factor=60, unit=SECONDS)
        if found.short_clock:
            self._warn(
                "durations with one colon are read as minutes and seconds; if they are hours and "
                "minutes, write them as h:mm:ss"
            )
        self._first, self.unit = self._first or (cell, line), self.unit or found.unit
        if found.unit.lower() == self.unit.lower():
            return found.factor, 1
        if found.unit in METRES_IN and self.unit in METRES_IN:
            self._warn(f"lengths in {found.unit} are converted to {self.unit}, the first unit met")
            return METRES_IN[found.unit], METRES_IN[self.unit]
        first, first_line = self._first
        raise ContentError(
            f"{quote(cell)} is not in the unit of {quote(first)} on line {first_line}", line
        )

    def _note_bare(self, bare: Array, cells: Sequence[str], line_of: Callable[[int], int]) -> None:
        if self._bare is None and bare.any():
            self._bare = cells[int(bare.argmax())].strip(), line_of(int(bare.argmax()))
        if self._bare and self._first:
            (bare_cell, bare_line), (cell, line) = self._bare, self._first
            raise ContentError(
                f"{quote(cell)} has a unit, but {quote(bare_cell)} on line {bare_line} has none",
                line,
            )


def _scaled(values: Array, scales: dict[int, tuple[float, float]]) -> Array:
    if all(scale == (1, 1) for scale in scales.values()):
        return values
    scaled, cells = values.astype(np.float64), list(scales)
    times, over = np.array(list(scales.values()), np.float64).T
    scaled[cells] = scaled[cells] * times / over
    whole = values.dtype.kind == "i" and (scaled == np.rint(scaled)).all()
    return scaled.astype(np.int64) if whole and np.abs(scaled).max() < 2**53 else scaled


def joined(parts: Sequence[Array]) -> Array:
    """End to end, and masked only if some part is."""
    masked = any(map(np.ma.isMaskedArray, parts))
    if not masked:
        return np.concatenate(parts)
    absent = np.concatenate(list(map(np.ma.getmaskarray, parts)))
    return np.ma.array(np.concatenate(list(map(np.asarray, parts))), mask=absent)
