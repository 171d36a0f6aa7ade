"""Reads plain decimal numbers in bulk, to the same values as `int` and `float`, but faster.

A text holds numbers in ASCII, with a semicolon between any two, and perhaps white space round each.
Underscores, infinities and NaN, which Python would accept, are no numbers here.
"""

import numpy as np

from libc.math cimport isfinite, ldexp
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

cdef enum:
    MOST_DIGITS = 19  # Any number of so many digits fits into 64 bits.
    MOST_POWER = 64  # Python converts the rare numbers that need a more extreme power of ten.
    POWERS = 2 * MOST_POWER + 1
    SIGNIFICAND_BITS = 53
    HUGE_EXPONENT = 100000  # Further digits of an exponent are not added, lest it overflow.


cdef struct Decimal:
    # The magnitude is digits * 10**power, unless `digit_count` is over MOST_DIGITS.
    bint is_negative
    uint64_t digits
    int64_t digit_count  # without leading zeros
    int64_t power


# Entry i has the first 64 bits of 10**(i - MOST_POWER), and the power of two that scales them.
cdef uint64_t POWER_BITS[POWERS]
cdef int32_t POWER_SCALES[POWERS]


cdef int tabulate_powers() except -1:
    cdef object ten = 10
    cdef object two = 2
    cdef object precision = 512  # bits after the point, which leaves 64 of the least power
    cdef Py_ssize_t i
    scaled = two**precision
    for i in range(POWERS):
        power = scaled // ten**MOST_POWER
        surplus = power.bit_length() - 64
        POWER_BITS[i] = power >> surplus
        POWER_SCALES[i] = surplus - precision
        scaled *= ten
    return 0


tabulate_powers()


def integers(str text, Py_ssize_t count):
    """The `count` integers of a text, or None if it holds anything else or one is beyond int64."""
    encoded = _encoded(text, count)
    if encoded is None:
        return None
    result = np.empty(count, dtype=np.int64)
    cdef int64_t[::1] values = result
    cdef const char* at = encoded
    cdef Decimal number
    cdef Py_ssize_t i
    for i in range(count):
        at = read_integer(after_space(at), &number)
        if at != NULL:
            at = next_cell(at)
        if at == NULL or number.digit_count > MOST_DIGITS:
            return None
        if number.digits > <uint64_t>INT64_MAX + number.is_negative:
            return None
        values[i] = <int64_t>(0 - number.digits if number.is_negative else number.digits)
    return result


def floats(str text, Py_ssize_t count):
    """The `count` numbers of a text, or None if it holds anything else or one is not finite."""
    encoded = _encoded(text, count)
    if encoded is None:
        return None
    result = np.empty(count, dtype=np.float64)
    cdef double[::1] values = result
    cdef const char* at = encoded
    cdef const char* start
    cdef const char* end
    cdef Decimal number
    cdef Py_ssize_t i
    for i in range(count):
        start = after_space(at)
        end = read_decimal(start, &number)
        if end == NULL:
            return None
        if not round_quickly(&number, &values[i]):
            values[i] = float(start[:end - start])
        at = next_cell(end)
        if at == NULL or not isfinite(values[i]):
            return None
    return result


cdef bytes _encoded(str text, Py_ssize_t count):
    """The text with a semicolon after every cell, or None unless it is `count` cells in ASCII."""
    if not text.isascii() or text.count(";") != max(count - 1, 0):
        return None
    return (text + ";").encode("ascii")


cdef inline bint is_digit(char character) noexcept nogil:
    return c"0" <= character <= c"9"


cdef inline const char* after_space(const char* at) noexcept nogil:
    while at[0] == c" " or c"\t" <= at[0] <= c"\r":
        at += 1
    return at


cdef inline const char* after_sign(const char* at) noexcept nogil:
    if at[0] == c"-" or at[0] == c"+":
        return at + 1
    return at


cdef inline const char* next_cell(const char* at) noexcept nogil:
    """Where the next cell begins, or NULL if more than space is left of this one."""
    at = after_space(at)
    if at[0] != c";":
        return NULL
    return at + 1


cdef inline const char* append_digits(const char* at, Decimal* number) noexcept nogil:
    if number.digit_count == 0:
        while at[0] == c"0":
            at += 1
    cdef const char* first = at
    cdef uint64_t digits = number.digits
    while is_digit(at[0]):
        digits = 10 * digits + (at[0] - c"0")
        at += 1
    number.digits = digits
    number.digit_count += at - first
    return at


cdef inline const char* read_sign(const char* at, Decimal* number) noexcept nogil:
    """Begins a number, which has no digits yet."""
    number[0] = Decimal(is_negative=at[0] == c"-", digits=0, digit_count=0, power=0)
    return after_sign(at)


cdef inline const char* read_integer(const char* at, Decimal* number) noexcept nogil:
    """Returns where the integer ends, or NULL if there is none."""
    at = read_sign(at, number)
    if not is_digit(at[0]):
        return NULL
    return append_digits(at, number)


cdef inline const char* read_decimal(const char* at, Decimal* number) noexcept nogil:
    """Returns where the number ends, or NULL if there is none."""
    cdef const char* fraction
    at = read_sign(at, number)
    if not (is_digit(at[0]) or (at[0] == c"." and is_digit(at[1]))):
        return NULL
    at = append_digits(at, number)
    if at[0] == c".":
        fraction = at + 1
        at = append_digits(fraction, number)
        number.power = fraction - at
    if at[0] == c"e" or at[0] == c"E":
        return read_exponent(at + 1, number)
    return at


cdef inline const char* read_exponent(const char* at, Decimal* number) noexcept nogil:
    cdef bint is_negative = at[0] == c"-"
    cdef int64_t exponent = 0
    at = after_sign(at)
    if not is_digit(at[0]):
        return NULL
    while is_digit(at[0]):
        if exponent < HUGE_EXPONENT:
            exponent = 10 * exponent + (at[0] - c"0")
        at += 1
    if exponent >= HUGE_EXPONENT:
        number.power = HUGE_EXPONENT  # A long fraction must not cancel an exponent that is cut off.
    elif is_negative:
        number.power -= exponent
    else:
        number.power += exponent
    return at


cdef inline bint round_quickly(const Decimal* number, double* value) noexcept nogil:
    """Writes the nearest float, unless 64 bits cannot tell which that is.

    This is the first step of Eisel and Lemire's method. It decides all but one in some 500 numbers.
    """
    if number.digit_count == 0:
        value[0] = -0.0 if number.is_negative else 0.0
        return True
    if number.digit_count > MOST_DIGITS or not -MOST_POWER <= number.power <= MOST_POWER:
        return False
    cdef int64_t entry = number.power + MOST_POWER
    cdef int32_t shift = leading_zeros(number.digits)
    cdef uint64_t product = high_product(number.digits << shift, POWER_BITS[entry])
    cdef int32_t dropped = 63 - SIGNIFICAND_BITS + <int32_t>(product >> 63)
    cdef uint64_t half = <uint64_t>1 << (dropped - 1)
    cdef uint64_t rest = product & (2 * half - 1)
    # The power and the product were both cut off, so the true rest is greater by less than 2.
    if rest == half - 1 or rest == half:
        return False
    cdef int64_t significand = (product >> dropped) + (rest > half)
    if number.is_negative:
        significand = -significand
    value[0] = ldexp(<double>significand, POWER_SCALES[entry] + 64 + dropped - shift)
    return True


cdef inline int32_t leading_zeros(uint64_t word) noexcept nogil:
    cdef int32_t count = 0
    cdef int32_t width = 32
    cdef int32_t shift
    while width:
        shift = width * (word >> (64 - width) == 0)
        word <<= shift
        count += shift
        width //= 2
    return count


cdef inline uint64_t high_product(uint64_t a, uint64_t b) noexcept nogil:
    """The upper 64 bits of a product, from halves, since not every compiler has 128 bits."""
    cdef uint64_t mask = 0xFFFFFFFFU
    cdef uint64_t low = (a & mask) * (b & mask)
    cdef uint64_t middle = (a >> 32) * (b & mask) + (low >> 32)
    cdef uint64_t other_middle = (a & mask) * (b >> 32) + (middle & mask)
    return (a >> 32) * (b >> 32) + (middle >> 32) + (other_middle >> 32)
