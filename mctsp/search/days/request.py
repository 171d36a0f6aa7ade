"""What one search for tours with optional stops is after."""

from typing import NamedTuple

from mctsp.core.arrays import Floats


class Request(NamedTuple):
    """Each array has an entry per objective.

    A tour's score is `weights . value`, less a fine for each objective that falls short of its goal
    or passes its ceiling. A stop is only inserted if it raises the score.
    """

    weights: Floats
    goals: Floats
    steps: Floats  # What one more stop usually changes. A fine grows with the steps that are short.
    # These weigh the gains and the time of a stop, to choose the next one and its position.
    rates: Floats
    time_rate: float
    # The annealing adds this share of a tour's gains and time, at those rates, to its score. It
    # then prefers the tours that have room for more stops.
    thrift: float
