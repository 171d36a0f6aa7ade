"""What GeoParquet says of its column of shapes, and that column's cells as text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from mctsp.inputs.entries import is_nan
from mctsp.inputs.maps.degrees import WGS84
from mctsp.inputs.maps.shapes import is_shape
from mctsp.reading.maps.place_column import Declared
from mctsp.reading.objective import ContentError


def with_shapes_as_text(
    metadata: dict[str, Any], titles: Sequence[str], columns: list[list[Any]]
) -> Declared | None:
    """Turns the shapes in `columns` into text, and returns the column that the file declares.

    `metadata` is what the file stores under "geo". A file with WKB may have none.
    """
    primary_title = metadata.get("primary_column")
    if primary_title not in titles:
        for position, cells in enumerate(columns):
            if bytes in set(map(type, cells)):
                columns[position] = list(map(_hexadecimal_if_wkb, cells))
        return None
    primary = titles.index(primary_title)
    try:
        description = metadata["columns"][primary_title]
        encoding = description.get("encoding", "WKB").upper()
        columns[primary] = [_as_text(cell, encoding) for cell in columns[primary]]
    except (KeyError, TypeError, AttributeError):
        raise ContentError("the metadata of GeoParquet does not fit its shapes") from None
    # Other shapes become a plain word, or their digits would pass for numbers that are left out.
    for position, title in enumerate(titles):
        if position != primary and title in metadata["columns"]:
            columns[position] = ["a shape"] * len(columns[position])
    # A null crs says that the system is unknown. Only an absent one means the default.
    return Declared(primary, description.get("crs", WGS84))


def _hexadecimal_if_wkb(cell: Any) -> Any:
    if isinstance(cell, bytes) and is_shape(cell.hex()):
        return cell.hex()
    return cell


def _as_text(cell: Any, encoding: str) -> str | None:
    """A shape as hexadecimal WKB, or as WKT if it is in one of GeoArrow's encodings."""
    if cell is None:
        return None
    if encoding == "WKB":
        return bytes.hex(cell)
    if encoding not in ("POINT", "MULTIPOINT"):
        return f"{encoding} (...)"
    points = [cell] if encoding == "POINT" else cell
    # GeoArrow keeps a point as a record of x and y, which are NaN if the point is empty.
    parts = [f"{point['x']} {point['y']}" for point in points if not is_nan(point["x"])]
    return f"{encoding} ({', '.join(parts)})"
