"""The one place that decides whether coordinates are longitudes and latitudes in degrees."""

from __future__ import annotations

import importlib
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats

WGS84 = "OGC:CRS84"  # GeoJSON and GeoParquet mean this coordinate system if they name none.
_NAME_OF_WGS84 = re.compile(r"(.*[:/])?(4326|CRS84)|WGS ?84", re.IGNORECASE)
POLE = 90
HALF_TURN = 180
FULL_TURN = 360
_LONGEST_NAME = 60  # A warning shows at most so many characters of a system's name.


class Verdict(NamedTuple):
    """Whether some coordinates are degrees and, if that is only a guess, the reason for doubt."""

    are_degrees: bool
    doubt: str | None = None

    @property
    def warning(self) -> str | None:
        """What to tell a user who has given no metric, or None if there is no doubt."""
        if self.doubt is None:
            return None
        taken_for = "degrees on the globe" if self.are_degrees else "points in a plane"
        return f"the coordinates are taken for {taken_for}, {self.doubt}; give metric to settle it"


def judge_coordinates(xy: Floats, crs: object = None) -> Verdict:
    """Judges by the coordinate system if it is a known one, and otherwise by the numbers.

    `crs` is anything that pyproj takes: a code, a name, WKT, PROJJSON or its own object.
    """
    if crs is not None:
        in_degrees = _counts_in_degrees(crs)
        if in_degrees is not None:
            return Verdict(in_degrees)
    xy = xy[np.isfinite(xy).all(axis=1)]
    if not fit_the_globe(xy).all():
        # A typing error or swapped axes leave most numbers small, and a projection does not.
        typical_size = np.median(abs(xy).max(axis=1))
        if typical_size <= FULL_TURN:
            return Verdict(False, "as some cannot be a longitude followed by a latitude")
        return Verdict(False)
    if crs is not None:
        name = _name_of(crs)[:_LONGEST_NAME]
        return Verdict(True, f"though pyproj is not installed or does not know the system {name!r}")
    if (xy[:, 0] > HALF_TURN).any():
        return Verdict(True, f"with longitudes that run on past {HALF_TURN}")
    return Verdict(True)


def fit_the_globe(xy: Floats) -> Array:
    """For each row, whether it could be a longitude and a latitude."""
    east, north = xy.T
    return np.asarray((east >= -HALF_TURN) & (east <= FULL_TURN) & (abs(north) <= POLE))


def _counts_in_degrees(crs: object) -> bool | None:
    """Whether a coordinate system's unit is the degree, or None if it cannot be looked up."""
    # Nearly all files are in WGS 84, which is recognised without pyproj.
    if _NAME_OF_WGS84.fullmatch(_name_of(crs)):
        return True
    try:
        pyproj = importlib.import_module("pyproj")
    except ImportError:
        return None
    try:
        system = pyproj.CRS.from_user_input(crs)
    except (pyproj.exceptions.CRSError, TypeError, ValueError):
        return None
    if not system.is_geographic:
        return False
    # A few geographic systems count in grads.
    return math.isclose(system.axis_info[0].unit_conversion_factor, math.radians(1))


def _name_of(crs: object) -> str:
    identifier = crs.get("id") if isinstance(crs, Mapping) else None
    if isinstance(identifier, Mapping):
        return f"{identifier.get('authority')}:{identifier.get('code')}"
    return str(crs)
