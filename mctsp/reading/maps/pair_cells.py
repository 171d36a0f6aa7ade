"""A latitude and a longitude in one cell, such as "50.861, 4.414"."""

from __future__ import annotations

import re

from mctsp.inputs.maps.shapes import Position
from mctsp.inputs.titles import is_longitude_first, words
from mctsp.reading.objective import ContentError
from mctsp.reading.text.feature_cells import degrees_in

_PLACE_WORD = re.compile(
    r"(geo|gps)?([ck]o?ord\w*|location|position|pos|point|loc)?|xy|"
    r"lat(itude)?|lon(g|gitude)?|lng|lat(long?|lng)|(long?|lng)lat"
)
# The first of these that splits a cell into two numbers is used.
_DIVIDERS = (
    re.compile(r"[;/|]"),
    re.compile(r",\s"),
    re.compile(r"(?<=[NSEW]),|,(?=[^,]*\.)"),  # This is a comma that is no decimal mark.
    re.compile(r"(?<=[NSEW])\s+(?=\d)"),  # This is the space in "50.8 N 4.4 E".
    re.compile(r"\s+(?=[NSEW]\s*\d)"),  # This is the space in "N 50.8 E 4.4".
    re.compile(r"\s+"),
)
_SIGN_OF_AN_ANGLE = re.compile(r"\d[.,]\d|[°º]")
_LONGEST_PAIR = 80  # A longer cell is text, even if it has two numbers.


def is_place_title(title: str) -> bool:
    """Whether a title has a word such as "location", "coordinates" or "latlon"."""
    return any(map(_PLACE_WORD.fullmatch, words(title)))


def is_plane_title(title: str) -> bool:
    """Whether a title such as "xy" or "position (x, y)" says that the pairs lie in a plane."""
    spaced = f" {' '.join(words(title))} "
    return " xy " in spaced or " x y " in spaced


def is_east_first(title: str) -> bool | None:
    """Whether a title such as "lon,lat" puts the longitude first. None if it does not say."""
    axes = re.findall("lat|lon|lng", title.casefold())
    return is_longitude_first(axes) if len(axes) == 2 else None


def is_evident_pair(cell: str) -> bool:
    """Whether a cell is a pair with decimals or degree signs. Two integers could be anything."""
    halves = _halves(cell)
    if halves is None or not all(map(_SIGN_OF_AN_ANGLE.search, halves)):
        return False
    return pair_in(cell) is not None


def pair_in(cell: str) -> Position | None:
    """The two numbers as they are written, but with the latitude first if letters mark it."""
    halves = _halves(cell)
    if halves is None:
        return None
    if has_hemispheres(cell) and re.search("[EW]", halves[0]):
        halves.reverse()
    try:
        return degrees_in(halves[0], 0), degrees_in(halves[1], 0)
    except ContentError:
        return None


def has_hemispheres(cell: str) -> bool:
    """Whether a cell has both an N or S and an E or W."""
    return bool(re.search("[NS]", cell) and re.search("[EW]", cell))


def _halves(cell: str) -> list[str] | None:
    """The cell split into two parts that each have a digit, or None if it has no such split."""
    if len(cell) > _LONGEST_PAIR:
        return None
    bare = cell.strip("()[] ")
    for divider in _DIVIDERS:
        halves = divider.split(bare)
        if len(halves) == 2 and all(re.search(r"\d", half) for half in halves):
            return halves
    return None
