"""The records that hold weights, whatever form or file they came from."""

from __future__ import annotations

from typing import NamedTuple

from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.maps.places import Places
from mctsp.inputs.objectives import Definition, Definitions
from mctsp.inputs.windows import Windows

Source = Array | Geometry


class Matrix(NamedTuple):
    """One objective's weights, with the labels, constraints and places that came with them."""

    entries: Source  # Absent weights are masked, until `missing` has been applied.
    labels: Labels | None
    origin: str  # This is the objective's name in error messages, such as "weights[0]".
    name: str | None = None
    forbidden: Array | None = None  # This is a boolean (n, n) mask.
    required: Vertices | None = None
    places: Places | None = None
    unit: str | None = None
    definition: Definition | None = None  # This is None for a sum.


class Weights(NamedTuple):
    """All objectives in one vertex order, with the labels, constraints and places of them all."""

    sources: Array | tuple[Source, ...]  # This is a (k, n, n) array, unless some are points.
    names: tuple[str, ...] | None = None
    labels: Labels | None = None
    forbidden: Array | None = None
    required: Vertices | None = None
    units: tuple[str | None, ...] | None = None
    precedences: Vertices | None = None
    windows: Windows | None = None  # These have been through `checked_windows`.
    places: Places | None = None
    definitions: Definitions | None = None
    optional: Vertices | None = None
