"""Cells to one objective's weights, which may be infinite, absent, or written with units."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.inputs.durations import DurationForm
from mctsp.inputs.missing import MISSING_HINT
from mctsp.inputs.units import METRES_IN, MINUTE
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.text.cells import ABSENT, INFINITIES, LineOf, NumberParser
from mctsp.reading.text.quantities import SECONDS, AffixedForm, Form, form_of
from mctsp.reading.text.shapes import positions_by_shape, tidied


class GapError(ContentError):
    """The cell at `index` is absent, and `missing` was not given."""

    def __init__(self, cell: str, index: int, line: int) -> None:
        fault = f"the weight {quote(cell)} is absent" if cell else "a weight is blank"
        super().__init__(f"{fault}; {MISSING_HINT}", line)
        self.index = index


class _Example(NamedTuple):
    """A cell that an error message may cite."""

    cell: str
    line: int


class WeightParser:
    """Parses one objective's weights into one unit: seconds, or else the first unit it meets."""

    def __init__(
        self,
        numbers: NumberParser,
        allows_gaps: bool,
        warn: Callable[[str], None],
        sample: Sequence[str] = (),
    ) -> None:
        """A gap is an absent cell. `sample` holds the objective's first cells."""
        self._numbers = numbers
        self._allows_gaps = allows_gaps
        self._warn = warn
        shapes = positions_by_shape(tidied(sample))
        self._form_by_shape = {shape: form_of(shape) for shape in shapes}
        self._sample_has_durations = any(map(_is_duration, self._form_by_shape.values()))
        self._has_met_only_numbers = True
        self._first_with_unit: _Example | None = None
        self._first_without_unit: _Example | None = None  # Zeros need none, and do not count.
        self.unit: str | None = None

    def parse(self, cells: Sequence[str], line_of: LineOf) -> Array:
        """The weights, masked where absent: int64 if all are whole as written, else float64."""
        if self._has_met_only_numbers:
            try:
                values = self._numbers.parse(cells, line_of)
            except ContentError:
                self._has_met_only_numbers = False
            else:
                self._check_all_or_none_have_units(values != 0, cells, line_of)
                return values
        return self._parse_by_shape(cells, line_of)

    def _parse_by_shape(self, cells: Sequence[str], line_of: LineOf) -> Array:
        """Many cells have few shapes, so each shape is analysed once, and its cells in bulk."""
        texts = tidied(cells)
        parts = _WeightParts(cells)
        for shape, positions in positions_by_shape(texts).items():
            first = positions[0]
            word = shape.lower()
            if word in ABSENT:
                if not self._allows_gaps:
                    raise GapError(cells[first].strip(), first, line_of(first))
                parts.set_absent(positions)
            elif word in INFINITIES:
                parts.set_infinite(positions, INFINITIES[word])
            elif form := self._form(shape):
                group = [texts[i] for i in positions]
                example = _Example(texts[first], line_of(first))
                if isinstance(form, DurationForm):
                    self._check_duration(form, example)
                    parts.set_durations(positions, form.all_seconds(group))
                else:
                    multiplier, divisor = self._scale(form, example)
                    digits = [form.sign + text[form.place] for text in group]
                    parts.set_amounts(positions, digits, multiplier, divisor)
        numbers = self._numbers.parse(parts.digits.tolist(), line_of)
        self._check_all_or_none_have_units((numbers != 0) & ~parts.has_unit, cells, line_of)
        return parts.weights(numbers)

    def _form(self, shape: str) -> Form | None:
        if shape not in self._form_by_shape:
            self._form_by_shape[shape] = form_of(shape)
        return self._form_by_shape[shape]

    def _check_duration(self, form: DurationForm, example: _Example) -> None:
        if form.is_short_clock:
            self._warn(
                "durations with one colon are read as minutes and seconds; if they are hours and "
                "minutes, write them as h:mm:ss"
            )
        self._conversion(SECONDS, example)

    def _scale(self, form: AffixedForm, example: _Example) -> tuple[float, float]:
        """What to multiply the digits by, and what to divide them by then."""
        # Beside other durations, "15m" means minutes and not metres.
        is_among_durations = self._sample_has_durations or self.unit == SECONDS
        if form.unit == "m" and is_among_durations and example.cell.endswith("m"):
            form = form._replace(factor=MINUTE, unit=SECONDS)
        multiplier, divisor = self._conversion(form.unit, example)
        return form.factor * multiplier, divisor

    def _conversion(self, unit: str, example: _Example) -> tuple[float, float]:
        """The sizes of `unit` and of the objective's unit, which is the first one met."""
        if self._first_with_unit is None:
            self._first_with_unit = example
        if self.unit is None:
            self.unit = unit
        if unit.lower() == self.unit.lower():
            return 1, 1
        if unit in METRES_IN and self.unit in METRES_IN:
            self._warn(f"lengths in {unit} are converted to {self.unit}, the first unit met")
            return METRES_IN[unit], METRES_IN[self.unit]
        first = self._first_with_unit
        raise ContentError(
            f"{quote(example.cell)} is not in the unit of {quote(first.cell)} on line {first.line}",
            example.line,
        )

    def _check_all_or_none_have_units(
        self, lacks_unit: Array, cells: Sequence[str], line_of: LineOf
    ) -> None:
        if self._first_without_unit is None and lacks_unit.any():
            index = int(lacks_unit.argmax())
            self._first_without_unit = _Example(cells[index].strip(), line_of(index))
        with_unit = self._first_with_unit
        bare = self._first_without_unit
        if with_unit is not None and bare is not None:
            raise ContentError(
                f"{quote(with_unit.cell)} has a unit, but {quote(bare.cell)} on line {bare.line} "
                "has none",
                with_unit.line,
            )


def _is_duration(form: Form | None) -> bool:
    if form is None:
        return False
    return isinstance(form, DurationForm) or form.unit == SECONDS


class _WeightParts:
    """Each cell as digits for the file's number parser, and what turns those into its weight."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.digits = np.array(cells, object)
        self.has_unit = np.zeros(len(cells), bool)
        self._is_absent = np.zeros(len(cells), bool)
        self._infinities = np.zeros(len(cells))  # 0 where the weight is finite
        self._multipliers = np.ones(len(cells))
        self._divisors = np.ones(len(cells))

    def set_absent(self, positions: list[int]) -> None:
        self.digits[positions] = "0"
        self._is_absent[positions] = True

    def set_infinite(self, positions: list[int], value: float) -> None:
        self.digits[positions] = "0"
        self._infinities[positions] = value

    def set_amounts(
        self, positions: list[int], digits: list[str], multiplier: float, divisor: float
    ) -> None:
        indices = np.array(positions)
        self.digits[indices] = np.array(digits, object)
        self.has_unit[indices] = True
        self._multipliers[indices] = multiplier
        self._divisors[indices] = divisor

    def set_durations(self, positions: list[int], seconds: Floats) -> None:
        # An invalid cell such as 1:75 keeps its text, so that the number parser refuses it by name.
        is_valid = ~np.isnan(seconds)
        indices = np.array(positions)[is_valid]
        self.digits[indices] = "1"
        self.has_unit[indices] = True
        self._multipliers[indices] = seconds[is_valid]

    def weights(self, numbers: Array) -> Array:
        """The weights, given the numbers that `digits` spell."""
        values = self._scaled(numbers)
        if self._infinities.any():
            values = np.where(self._infinities == 0, values, self._infinities)
        return np.ma.array(values, mask=self._is_absent) if self._is_absent.any() else values

    def _scaled(self, numbers: Array) -> Array:
        if (self._multipliers == 1).all() and (self._divisors == 1).all():
            return numbers
        scaled: Array = numbers * self._multipliers / self._divisors
        are_whole = numbers.dtype.kind == "i" and (scaled == np.rint(scaled)).all()
        if are_whole and np.abs(scaled).max() < 2**53:
            return scaled.astype(np.int64)
        return scaled


def concatenated(parts: Sequence[Array]) -> Array:
    """The arrays end to end, as a masked array only if one of them is."""
    if not any(map(np.ma.isMaskedArray, parts)):
        return np.concatenate(parts)
    is_absent = np.concatenate(list(map(np.ma.getmaskarray, parts)))
    values = np.concatenate(list(map(np.asarray, parts)))
    return np.ma.array(values, mask=is_absent)
