"""Parses one array in NumPy's .npy format, without pickle and without trusting its header."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.size_caps import MAX_VERTICES, MAX_WEIGHTS
from mctsp.reading.objective import ContentError, check_size_at, quote

NPY_MAGIC = b"\x93NUMPY"

# The magic is followed by a major and a minor version, the header's length, and the header.
_MAJOR_VERSION = slice(6, 7)
_LENGTH_OFFSET = 8
_DTYPE = re.compile(r"'descr': *'([<>|=]?(?:b1|[iu][1248]|f(?:2|4|8|16)|U[1-9][0-9]{0,4}))'")
_SHAPE = re.compile(r"'shape': *\(((?: *[0-9]{1,20}L? *,)*(?: *[0-9]{1,20}L?)?) *\)")
_ORDER = re.compile(r"'fortran_order': *(True|False)")
_MAX_LIST_BYTES = 2**26


class _Header(NamedTuple):
    dtype: np.dtype[np.generic]
    shape: tuple[int, ...]
    order: Literal["C", "F"]
    data_offset: int

    @property
    def data_bytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


def read_numbers(
    content: Iterator[bytes], earlier_objectives: int = 0, may_be_points: bool = False
) -> Array:
    """An array of matrices or points, whose size is checked before its data is read."""
    start = next(content, b"")
    header = _header(start, allows_text=False)
    if may_be_points and len(header.shape) in (1, 2):
        check_size_at(1, header.shape[0], points=True)
        if math.prod(header.shape) > MAX_WEIGHTS:
            raise ContentError(f"more coordinates than the limit of {MAX_WEIGHTS:,}")
    else:
        k, n = _objectives_and_vertices(header.shape)
        check_size_at(k, n)
        check_size_at(earlier_objectives + k, n)
    return _data(header, start, content)


def read_list(content: Iterator[bytes]) -> Array:
    """A vector of labels or names."""
    start = next(content, b"")
    header = _header(start, allows_text=True)
    shape = header.shape
    if len(shape) != 1 or shape[0] > MAX_VERTICES or header.data_bytes > _MAX_LIST_BYTES:
        raise ContentError(f"expected a short list, not shape {quote(shape)}")
    return _data(header, start, content)


def _header(start: bytes, allows_text: bool) -> _Header:
    length_bytes = 2 if start[_MAJOR_VERSION] == b"\x01" else 4
    text_offset = _LENGTH_OFFSET + length_bytes
    data_offset = text_offset + int.from_bytes(start[_LENGTH_OFFSET:text_offset], "little")
    text = start[text_offset:data_offset].decode("latin-1")
    shape_match = _SHAPE.search(text)
    order_match = _ORDER.search(text)
    is_whole = start.startswith(NPY_MAGIC) and data_offset <= len(start)
    if not is_whole or not shape_match or not order_match:
        raise ContentError("the .npy header is cut short or damaged")
    shape = tuple(map(int, re.findall("[0-9]+", shape_match[1])))
    order: Literal["C", "F"] = "F" if order_match[1] == "True" else "C"
    return _Header(_dtype(text, allows_text), shape, order, data_offset)


def _dtype(header_text: str, allows_text: bool) -> np.dtype[np.generic]:
    match = _DTYPE.search(header_text)
    if not match or ("U" in match[1] and not allows_text):
        raise ContentError(
            "the dtype is not integer, float or bool; pickled objects are never read"
        )
    try:
        return np.dtype(match[1])
    except TypeError:
        raise ContentError(f"the dtype {match[1]} does not exist on this platform") from None


def _objectives_and_vertices(shape: tuple[int, ...]) -> tuple[int, int]:
    """k and n, for a shape (n, n), (k, n, n) or (n, n, k)."""
    if len(shape) == 2 and shape[0] == shape[1]:
        return 1, shape[0]
    if len(shape) == 3 and shape[1] == shape[2]:
        return shape[0], shape[1]
    if len(shape) == 3 and shape[0] == shape[1]:
        return shape[2], shape[1]
    raise ContentError(
        f"the shape {quote(shape)} is not (n, n), (k, n, n) or (n, n, k); for points, give metric"
    )


def _data(header: _Header, start: bytes, content: Iterator[bytes]) -> Array:
    """The array, from what follows the header in the first chunk and from the other chunks."""
    # The buffer grows as data arrives, so a header's claim alone allocates nothing.
    data = bytearray(start[header.data_offset :])
    while len(data) <= header.data_bytes:
        chunk = next(content, b"")
        if not chunk:
            break
        data += chunk
    if len(data) != header.data_bytes:
        fault = "cut short" if len(data) < header.data_bytes else "followed by more data"
        raise ContentError(f"the array of shape {header.shape} is {fault}")
    if header.dtype.kind == "U":
        code_points = np.frombuffer(data, f"{header.dtype.byteorder}u4")
        if (code_points > sys.maxunicode).any():
            raise ContentError("the text is damaged")
    return np.frombuffer(data, header.dtype).reshape(header.shape, order=header.order)
