"""What GeoParquet says of its column of shapes, and that column's cells as text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from mctsp.inputs.maps.degrees import WGS84
from mctsp.inputs.maps.shapes import is_shape
from mctsp.reading.maps.place_column import Declared
from mctsp.reading.objective import ContentError


def with_shapes_as_text(
    facts: dict[str, Any], titles: Sequence[str], columns: list[list[Any]]
) -> Declared | None:
    """Rewrites `columns`. `facts` is the metadata "geo", which a file with WKB may lack."""
    primary = facts.get("primary_column")
    if primary not in titles:
        for position, cells in enumerate(columns):
            if bytes in set(map(type, cells)):
                columns[position] = list(map(_hexadecimal_if_wkb, cells))
        return None
    position = titles.index(primary)
    try:
        own = facts["columns"][primary]
        encoding = own.get("encoding", "WKB").upper()
        columns[position] = [_as_text(cell, encoding) for cell in columns[position]]
    except (KeyError, TypeError, AttributeError):
        raise ContentError("the metadata of GeoParquet does not fit its shapes") from None
    # The digits of other shapes would be taken for numbers that are left out.
    for other, title in enumerate(titles):
        if other != position and title in facts["columns"]:
            columns[other] = ["a shape"] * len(columns[other])
    # A null says that the system is unknown, and only an absent one means the default.
    return Declared(position, own.get("crs", WGS84))


def _hexadecimal_if_wkb(cell: Any) -> Any:
    if isinstance(cell, bytes) and is_shape(cell.hex()):
        return cell.hex()
    return cell


def _as_text(cell: Any, encoding: str) -> str | None:
    """GeoArrow keeps a point as a record of x and y, and any other shape as lists of those."""
    if cell is None:
        return None
    if encoding == "WKB":
        return bytes.hex(cell)
    if encoding not in ("POINT", "MULTIPOINT"):
        return f"{encoding} (...)"
    points = [cell] if encoding == "POINT" else cell
    # An empty point has NaN for its coordinates.
    parts = [f"{point['x']} {point['y']}" for point in points if point["x"] == point["x"]]
    return f"{encoding} ({', '.join(parts)})"
