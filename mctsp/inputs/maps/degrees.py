"""The one place that decides whether coordinates are longitudes and latitudes in degrees."""

from __future__ import annotations

import importlib
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats

WGS84 = "OGC:CRS84"  # what GeoJSON and GeoParquet mean if they name no system
_NAME_OF_WGS84 = re.compile(r"(.*[:/])?(4326|CRS84)|WGS ?84", re.IGNORECASE)
_POLE = 90
_HALF_TURN = 180
_FULL_TURN = 360
_LONGEST_NAME = 60


class Verdict(NamedTuple):
    are_degrees: bool
    doubt: str | None = None  # why it is only a guess

    @property
    def warning(self) -> str | None:
        """For a caller that has not been given a metric."""
        if self.doubt is None:
            return None
        taken_for = "degrees on the globe" if self.are_degrees else "points in a plane"
        return f"the coordinates are taken for {taken_for}, {self.doubt}; give metric to settle it"


def judge_coordinates(xy: Floats, crs: object = None) -> Verdict:
    """The coordinate system decides. Where there is none that is known, the numbers do.

    `crs` is anything that pyproj takes: a code, a name, WKT, PROJJSON or its own object.
    """
    if crs is not None:
        in_degrees = _counts_in_degrees(crs)
        if in_degrees is not None:
            return Verdict(in_degrees)
    xy = xy[np.isfinite(xy).all(axis=1)]
    if not fit_the_globe(xy).all():
        # A typing error or swapped axes leave most numbers small, and a projection does not.
        if np.median(abs(xy).max(axis=1)) <= _FULL_TURN:
            return Verdict(False, "as some cannot be a longitude followed by a latitude")
        return Verdict(False)
    if crs is not None:
        name = _name_of(crs)[:_LONGEST_NAME]
        return Verdict(True, f"though pyproj is not installed or does not know the system {name!r}")
    if (xy[:, 0] > _HALF_TURN).any():
        return Verdict(True, f"with longitudes that run on past {_HALF_TURN}")
    return Verdict(True)


def fit_the_globe(xy: Floats) -> Array:
    """For each row, whether it could be a longitude and a latitude."""
    east, north = xy.T
    return np.asarray((east >= -_HALF_TURN) & (east <= _FULL_TURN) & (abs(north) <= _POLE))


def _counts_in_degrees(crs: object) -> bool | None:
    """None if the system cannot be looked up. Nearly all files are in WGS 84, which needs none."""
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
