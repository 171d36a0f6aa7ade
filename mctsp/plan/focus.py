"""The weak corners that a turn is for, and why they are weak."""

from enum import IntEnum, auto
from typing import NamedTuple

from mctsp.core.arrays import Floats
from mctsp.proof.quality import ProvenQuality


class Reason(IntEnum):
    """Why the front falls short at a corner."""

    FEW_TOURS = auto()  # The corner lies far under the convex hull of the solved sums' tours.
    FEW_CUTS = auto()  # The cuts near it leave room beyond that hull.
    SKETCH = auto()  # The nearest sum has only been sketched.
    GAP = auto()  # The nearest sum's tour is poor, or its bound is loose.


class Watched(NamedTuple):
    """The corners that a turn's gain is measured at, as they stood before the turn.

    The fields that `Focus` has too mean the same as there.
    """

    corners: Floats
    places: Floats
    units: Floats
    strengths: Floats  # What the cuts proved at each corner.
    shortfalls: Floats
    weights: Floats  # How many corners each one stands for.
    cut_count: int  # How many cuts there were.


class Focus(NamedTuple):
    """The corners of one turn. Each array has a row for each corner, the weakest first."""

    quality: ProvenQuality  # The measure by which they are weak.
    goal: float  # The strength that is wanted by that measure.
    corners: Floats
    places: Floats  # The corners, moved to within the limits. Searches head for these.
    units: Floats  # For each objective, the amount that counts as a shortfall of 1 at a corner.
    shortfalls: Floats
    depth: float  # How far the weakest corners lie under the tours beside them.
    reason_shares: dict[Reason, float]  # Each reason's share of the weakest corners' shortfall.
    resolution: float  # A search keeps the tours that improve the front by this much.
    watched: Watched
    everywhere: bool = False  # Whether all corners deserve work, and not just the weakest.
