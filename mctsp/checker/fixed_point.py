"""Floats without rounding: as Python integers, scaled by a power of two, or rounded upwards."""

from fractions import Fraction

import numpy as np

from .records import Array

_MANTISSA_BITS = 53


def binary_places(*arrays: Array) -> int:
    """Enough binary places to write all these floats exactly."""
    places = []
    for floats in arrays:
        _, exponents = np.frexp(floats)
        places.append(_MANTISSA_BITS - int(exponents.min(initial=_MANTISSA_BITS)))
    return max(places)


def to_fixed_point(floats: Array, places: int) -> Array:
    """Returns exactly `floats` * 2**places, as Python integers."""
    mantissas, exponents = _decomposed(floats)
    return np.asarray(mantissas.astype(object) << (exponents + places).astype(object))


def common_power_of_two(floats: Array) -> Fraction:
    """The greatest power of two that all floats are multiples of, or 1 if all are 0."""
    mantissas, exponents = _decomposed(floats[floats != 0])
    if not len(mantissas):
        return Fraction(1)
    lowest_bits = mantissas & -mantissas
    trailing_zeros = np.frexp(lowest_bits)[1] - 1
    return Fraction(2) ** int((exponents + trailing_zeros).min())


def add_rounding_up(sums: Array, terms: Array) -> Array:
    """Adds two arrays. A float is rounded up wherever Knuth's two-sum shows a loss."""
    total: Array = sums + terms
    if total.dtype.kind != "f":
        return total
    added = total - sums
    lost = (sums - (total - added)) + (terms - added)
    return np.where(lost > 0, np.nextafter(total, np.inf), total)


def _decomposed(floats: Array) -> tuple[Array, Array]:
    """Whole mantissas and exponents, such that each float is mantissa * 2**exponent."""
    fractions, exponents = np.frexp(floats)
    mantissas = np.ldexp(fractions, _MANTISSA_BITS).astype(np.int64)
    return mantissas, exponents - _MANTISSA_BITS
