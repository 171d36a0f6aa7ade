"""What a search with optional stops is asked to do."""

from typing import NamedTuple

from mctsp.core.arrays import Floats


class CoolingSchedule(NamedTuple):
    """A run of simulated annealing. Each pair holds for its first kick and for its last.

    `score.pxd` says what places, rates and widths are. Scores and heats are counted in steps, of
    which an objective's rate says how many one unit of its gain is.
    """

    kicks: int
    heats: tuple[float, float]
    least_weights: Floats
    # The rest is left out for a weighted sum.
    rates: Floats | None = None
    places: tuple[Floats, Floats] | None = None
    widths: tuple[float, float] = (1.0, 1.0)
    # After this share of the kicks, the descent only reorders the stops.
    reordering_share: float = 0.0
