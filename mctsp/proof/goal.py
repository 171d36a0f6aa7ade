"""What a run has to prove."""

from typing import NamedTuple

DEFAULT_EPS = 0.01


class GraphGoal(NamedTuple):
    """The goal in the graph's numbers, with room for the way back to the user's."""

    shortfall: float  # the search ends once the ratio is within this of 1
    min_ratio: float  # branching goes on until it is proven
    resolve: bool  # whether the search also works towards a resolved front


def floor_ratio(k: int, directed: bool, eps: float) -> float:
    """The ratio of Bläser, Manthey and Putz."""
    return 2 / 3 if k == 1 else max(0.0, 1 / (k + directed) - eps)
