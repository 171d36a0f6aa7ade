"""Numbers read in bulk, against Python's own `int` and `float`."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from mctsp.reading.text import numerals


def assert_read_as_python_does(cells):
    values = numerals.floats(";".join(cells), len(cells))
    assert [value.hex() for value in values.tolist()] == [float(cell).hex() for cell in cells]


def by_python(convert, cell):
    try:
        return convert(cell)
    except ValueError:
        return None


def test_every_short_cell_is_read_or_refused_as_python_does():
    for length in range(6):
        for characters in itertools.product("07+-.e ", repeat=length):
            cell = "".join(characters)
            for read, convert in ((numerals.integers, int), (numerals.floats, float)):
                expected = by_python(convert, cell)
                values = read(cell, 1)
                if expected is None or math.isinf(expected):
                    assert values is None, cell
                else:
                    assert repr(values.item()) == repr(expected), cell


@pytest.mark.parametrize(
    "cell",
    ["1_000", "inf", "nan", "0x10", "1\0", "\x1c1", "1,5", "\u0661", "\udca01", "1e400", "1;2"],
)
def test_other_cells_are_refused(cell):
    assert numerals.integers(f"1;{cell};3", 3) is None
    assert numerals.floats(f"1;{cell};3", 3) is None


def test_a_text_with_too_few_cells_is_refused():
    assert numerals.integers("1;2", 3) is None
    assert numerals.floats("1;2", 3) is None


def test_no_cells_give_an_empty_array():
    assert numerals.integers("", 0).shape == (0,)
    assert numerals.floats("", 0).shape == (0,)


def test_integers_reach_both_ends_of_int64_and_no_further():
    ends = [-(2**63), 2**63 - 1]
    assert numerals.integers(f"\t{ends[0]}\r\n;{'0' * 30}{ends[1]}", 2).tolist() == ends
    for number in (-(2**63) - 1, 2**63, 2**64, 2**64 + 5, 10**30):
        assert numerals.integers(str(number), 1) is None


@pytest.mark.parametrize("form", ["{!r}", "{:.2f}", "{:.6E}", "{:.18e}", "{:.25g}"])
def test_floats_of_every_size_keep_their_bits(form):
    rng = np.random.default_rng(0)
    numbers = rng.normal(size=20_000) * 10.0 ** rng.integers(-90, 90, size=20_000)
    assert_read_as_python_does([form.format(number) for number in numbers.tolist()])


def test_numbers_near_the_middle_of_two_floats_round_as_in_python():
    rng = np.random.default_rng(0)
    cells = []
    for power in rng.integers(-66, 67, size=10_000).tolist():
        scale = Fraction(10) ** power
        below = float(int(rng.integers(10**15, 10**19, dtype=np.uint64)) * scale)
        middle = Fraction(below) + Fraction(math.ulp(below)) / 2
        digits = round(middle / scale)
        cells += [f"{digits + step}e{power}" for step in (-1, 0, 1)]
    assert_read_as_python_does(cells)


def test_extreme_floats_keep_their_bits():
    near_powers_of_two = [str(2**bits + step) for bits in range(1, 66) for step in range(-3, 4)]
    extremes = ["5e-324", "1e-400", "-0.0", "0e999", "1.7976931348623157e308", "1e-" + "9" * 30]
    cancelling = [f"0.{'0' * zeros}1e{zeros}" for zeros in (500, 99_999, 1_000_000)]
    assert_read_as_python_does([*near_powers_of_two, *extremes, *cancelling])
