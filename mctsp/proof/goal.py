"""What a run has to prove."""

from typing import NamedTuple

DEFAULT_EPS = 0.01
_SINGLE_OBJECTIVE_RATIO = 2 / 3


class GraphGoal(NamedTuple):
    """The goal in the graph's numbers, with room for the rounding back to the user's."""

    shortfall: float  # The search ends once the ratio is within this of 1.
    min_ratio: float  # Branching goes on until this ratio is proven.
    resolve: bool  # Whether the search also works towards a resolved front.


def floor_ratio(k: int, directed: bool, eps: float) -> float:
    """The ratio that the algorithms of Bläser, Manthey and Putz guarantee."""
    if k == 1:
        return _SINGLE_OBJECTIVE_RATIO
    denominator = k + 1 if directed else k
    return max(0.0, 1 / denominator - eps)
