"""Cells to one objective's weights, which may be infinite, absent, or written with units."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.inputs.missing import REMEDY
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import ABSENT, INFINITIES, NumberParser
from mctsp.reading.text.durations import SECONDS_IN, DurationForm
from mctsp.reading.text.quantities import METRES_IN, SECONDS, AffixedForm, Form, form_of
from mctsp.reading.text.shapes import by_shape, tidied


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
        sample: Sequence[str] = (),
    ) -> None:
        """`gaps` allows absent cells."""
        self._numbers, self._gaps, self._warn = numbers, gaps, warn
        self._forms = {shape: form_of(shape) for shape in by_shape(tidied(sample))}
        # Beside other durations, "15m" is minutes.
        self._timed = any(map(_is_timed, self._forms.values()))
        self._has_only_numbers = True  # so far
        self._first: tuple[str, int] | None = None  # the first cell with a unit, and its line
        self._bare: tuple[str, int] | None = None  # the first without one, zeros aside
        self.unit: str | None = None

    def parse(self, cells: Sequence[str], line_of: Callable[[int], int]) -> Array:
        """int64 if all are whole as written, else float64; masked where a cell is absent."""
        if self._has_only_numbers:
            try:
                values = self._numbers.parse(cells, line_of)
            except ContentError:
                self._has_only_numbers = False
            else:
                self._note_bare(values != 0, cells, line_of)
                return values
        return self._by_shape(cells, line_of)

    def _by_shape(self, cells: Sequence[str], line_of: Callable[[int], int]) -> Array:
        """Many cells have few shapes, so each shape is made out once, and its cells in bulk."""
        texts = tidied(cells)
        parsed = _Parsed(cells)
        for shape, positions in by_shape(texts).items():
            first = positions[0]
            word = shape.lower()
            if word in ABSENT:
                if not self._gaps:
                    raise GapError(cells[first].strip(), first, line_of(first))
                parsed.set_absent(positions)
            elif word in INFINITIES:
                parsed.set_infinite(positions, INFINITIES[word])
            elif form := self._form(shape):
                group = [texts[i] for i in positions]
                if isinstance(form, DurationForm):
                    self._check_duration(form, texts[first], line_of(first))
                    parsed.set_durations(positions, form.all_seconds(group))
                else:
                    scale = self._scale(form, texts[first], line_of(first))
                    digits = [form.sign + text[form.place] for text in group]
                    parsed.set_amounts(positions, digits, *scale)
        numbers = self._numbers.parse(parsed.digits.tolist(), line_of)
        self._note_bare((numbers != 0) & ~parsed.has_unit, cells, line_of)
        return parsed.weights(numbers)

    def _form(self, shape: str) -> Form | None:
        if shape not in self._forms:
            self._forms[shape] = form_of(shape)
        return self._forms[shape]

    def _check_duration(self, form: DurationForm, cell: str, line: int) -> None:
        if form.is_short_clock:
            self._warn(
                "durations with one colon are read as minutes and seconds; if they are hours and "
                "minutes, write them as h:mm:ss"
            )
        self._conversion(SECONDS, cell, line)

    def _scale(self, form: AffixedForm, cell: str, line: int) -> tuple[float, float]:
        """What to multiply and divide the digits by."""
        if form.unit == "m" and (self._timed or self.unit == SECONDS) and cell.endswith("m"):
            form = form._replace(factor=SECONDS_IN["min"], unit=SECONDS)
        times, over = self._conversion(form.unit, cell, line)
        return form.factor * times, over

    def _conversion(self, unit: str, cell: str, line: int) -> tuple[float, float]:
        """The sizes of this unit and of the objective's, which the first cell with one sets."""
        self._first = self._first or (cell, line)
        self.unit = self.unit or unit
        if unit.lower() == self.unit.lower():
            return 1, 1
        if unit in METRES_IN and self.unit in METRES_IN:
            self._warn(f"lengths in {unit} are converted to {self.unit}, the first unit met")
            return METRES_IN[unit], METRES_IN[self.unit]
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


def _is_timed(form: Form | None) -> bool:
    return isinstance(form, DurationForm) or (form is not None and form.unit == SECONDS)


class _Parsed:
    """Each cell as digits for the file's number parser, and what turns those into its weight."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.digits = np.array(cells, object)
        self.has_unit = np.zeros(len(cells), bool)
        self._absent = np.zeros(len(cells), bool)
        self._infinities = np.zeros(len(cells))
        self._times = np.ones(len(cells))
        self._over = np.ones(len(cells))

    def set_absent(self, positions: list[int]) -> None:
        self.digits[positions] = "0"
        self._absent[positions] = True

    def set_infinite(self, positions: list[int], value: float) -> None:
        self.digits[positions] = "0"
        self._infinities[positions] = value

    def set_amounts(
        self, positions: list[int], digits: list[str], times: float, over: float
    ) -> None:
        where = np.array(positions)
        self.digits[where] = np.array(digits, object)
        self.has_unit[where] = True
        self._times[where] = times
        self._over[where] = over

    def set_durations(self, positions: list[int], seconds: Floats) -> None:
        """A cell such as 1:75 keeps its text, which the number parser then refuses by name."""
        is_valid = ~np.isnan(seconds)
        where = np.array(positions)[is_valid]
        self.digits[where] = "1"
        self.has_unit[where] = True
        self._times[where] = seconds[is_valid]

    def weights(self, numbers: Array) -> Array:
        values = self._scaled(numbers)
        if self._infinities.any():
            values = np.where(self._infinities == 0, values, self._infinities)
        return np.ma.array(values, mask=self._absent) if self._absent.any() else values

    def _scaled(self, numbers: Array) -> Array:
        if (self._times == 1).all() and (self._over == 1).all():
            return numbers
        scaled: Array = numbers * self._times / self._over
        whole = numbers.dtype.kind == "i" and (scaled == np.rint(scaled)).all()
        return scaled.astype(np.int64) if whole and np.abs(scaled).max() < 2**53 else scaled


def joined(parts: Sequence[Array]) -> Array:
    """End to end, and masked only if some part is."""
    masked = any(map(np.ma.isMaskedArray, parts))
    if not masked:
        return np.concatenate(parts)
    absent = np.concatenate(list(map(np.ma.getmaskarray, parts)))
    return np.ma.array(np.concatenate(list(map(np.asarray, parts))), mask=absent)
