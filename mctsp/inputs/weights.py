"""The records in which weights travel, whatever form or file they came from."""

from __future__ import annotations

from typing import NamedTuple

from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.maps.places import Places
from mctsp.inputs.windows import Windows

Source = Array | Geometry


class Matrix(NamedTuple):
    """One objective, with what came with it."""

    entries: Source  # masked where a weight is absent, until `missing` has been applied
    labels: Labels | None
    source: str  # what errors call it
    name: str | None = None
    forbidden: Array | None = None  # a mask
    required: Vertices | None = None
    places: Places | None = None
    unit: str | None = None


class Weights(NamedTuple):
    """All objectives, with what came with them."""

    sources: Array | tuple[Source, ...]  # (k, n, n), unless some objective is points
    names: tuple[str, ...] | None = None
    labels: Labels | None = None
    forbidden: Array | None = None
    required: Vertices | None = None
    units: tuple[str | None, ...] | None = None
    precedences: Vertices | None = None
    windows: Windows | None = None  # checked
    places: Places | None = None
