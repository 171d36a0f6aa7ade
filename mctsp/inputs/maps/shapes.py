"""Shapes that are written as text: WKT, such as "POINT (7.2 46.1)", or WKB in hexadecimal."""

from __future__ import annotations

import re
from typing import NamedTuple

from mctsp.core.extras import require

_WKT = re.compile(
    r"(?:SRID=(-?\d{1,9});)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*Z?M?\s*(?:\((.*)\)|EMPTY)",
    re.IGNORECASE | re.DOTALL,
)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(rf"({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER}){{0,2}}")
# The byte order comes first, and then the type, with the flags of PostGIS or the thousands of ISO.
_LITTLE_ENDIAN = "01(?:0[1-7]0000[02468ACE]0|(?:E[9A-F]03|D[1-7]07|B[9A-F]0B)0000)"
_BIG_ENDIAN = "00(?:[02468ACE]000000[1-7]|0000(?:03E[9A-F]|07D[1-7]|0BB[9A-F]))"
_WKB = re.compile(rf"(?:\\x)?((?:{_LITTLE_ENDIAN}|{_BIG_ENDIAN})[0-9A-F]{{8,}})", re.IGNORECASE)

Position = tuple[float, float]


class Shape(NamedTuple):
    kind: str  # as WKT calls it, in capitals
    srid: int | None
    body: str  # what WKT has between the outer brackets; blank if the shape is empty

    @property
    def has_points(self) -> bool:
        return self.kind in ("POINT", "MULTIPOINT") and bool(self.body)

    def positions(self) -> list[Position] | None:
        """The x and y of some points or of a line. None if they are not well formed."""
        positions = []
        for part in self.body.split(","):
            found = _POSITION.fullmatch(part.strip().removeprefix("(").removesuffix(")").strip())
            if found is None:
                return None
            positions.append((float(found[1]), float(found[2])))
        if self.kind == "POINT" and len(positions) > 1:
            return None
        return positions


def is_shape(text: str) -> bool:
    return bool(_WKT.fullmatch(text) or _WKB.fullmatch(text))


def shape_in(text: str) -> Shape | None:
    if found := _WKT.fullmatch(text):
        return Shape(found[2].upper(), _stated(int(found[1] or 0)), found[3] or "")
    if found := _WKB.fullmatch(text):
        return _decoded(found[1])
    return None


def _decoded(wkb: str) -> Shape | None:
    shapely = require("shapely", "reading shapes in WKB")
    geometry = shapely.from_wkb(wkb, on_invalid="ignore")
    if geometry is None:
        return None
    body = ",".join(f"{x!r} {y!r}" for x, y in shapely.get_coordinates(geometry).tolist())
    return Shape(geometry.geom_type.upper(), _stated(int(shapely.get_srid(geometry))), body)


def _stated(srid: int) -> int | None:
    """Databases write 0 or -1 for an unknown system."""
    return srid if srid > 0 else None
