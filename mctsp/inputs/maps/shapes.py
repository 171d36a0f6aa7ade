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
# WKB begins with its byte order and a type from 1 to 7. For more dimensions, PostGIS sets flags in
# the type's highest byte, and ISO adds 1000, 2000 or 3000 to it.
_LITTLE_ENDIAN = "01(?:0[1-7]0000[02468ACE]0|(?:E[9A-F]03|D[1-7]07|B[9A-F]0B)0000)"
_BIG_ENDIAN = "00(?:[02468ACE]000000[1-7]|0000(?:03E[9A-F]|07D[1-7]|0BB[9A-F]))"
_WKB = re.compile(rf"(?:\\x)?((?:{_LITTLE_ENDIAN}|{_BIG_ENDIAN})[0-9A-F]{{8,}})", re.IGNORECASE)

Position = tuple[float, float]


class Shape(NamedTuple):
    """The parts of a text such as "SRID=4326;POINT (7.2 46.1)": "POINT", 4326 and "7.2 46.1"."""

    kind: str  # It is always in capitals.
    srid: int | None
    body: str  # It is blank if the shape is empty.

    @property
    def has_points(self) -> bool:
        return self.kind in ("POINT", "MULTIPOINT") and bool(self.body)

    def positions(self) -> list[Position] | None:
        """The x and y of some points or of a line. None if they are not well formed."""
        positions = []
        for part in self.body.split(","):
            without_brackets = part.strip().removeprefix("(").removesuffix(")").strip()
            match = _POSITION.fullmatch(without_brackets)
            if match is None:
                return None
            positions.append((float(match[1]), float(match[2])))
        if self.kind == "POINT" and len(positions) > 1:
            return None
        return positions


def is_shape(text: str) -> bool:
    return bool(_WKT.fullmatch(text) or _WKB.fullmatch(text))


def shape_in(text: str) -> Shape | None:
    """The shape that a text of WKT or WKB describes, or None if it is neither."""
    if match := _WKT.fullmatch(text):
        srid_text, kind, body = match.groups(default="")
        srid = _known_srid(int(srid_text)) if srid_text else None
        return Shape(kind.upper(), srid, body)
    if match := _WKB.fullmatch(text):
        return _decoded(match[1])
    return None


def _decoded(wkb: str) -> Shape | None:
    shapely = require("shapely", "reading shapes in WKB")
    geometry = shapely.from_wkb(wkb, on_invalid="ignore")
    if geometry is None:
        return None
    body = ",".join(f"{x!r} {y!r}" for x, y in shapely.get_coordinates(geometry).tolist())
    srid = _known_srid(int(shapely.get_srid(geometry)))
    return Shape(geometry.geom_type.upper(), srid, body)


def _known_srid(srid: int) -> int | None:
    """The number of a coordinate system, or None for 0 and -1, which databases use for unknown."""
    return srid if srid > 0 else None
