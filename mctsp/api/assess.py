"""The proof of how good the caller's own tours are."""

from collections.abc import Iterable
from typing import Any

from mctsp.api.solve import solve
from mctsp.api.weights import WeightsLike
from mctsp.core import arguments
from mctsp.core.arrays import Tour
from mctsp.front import Front
from mctsp.run.assessment import ToAssess


def assess(
    tours: Front | Tour | Iterable[Front | Tour], weights: WeightsLike, **options: object
) -> Front:
    """Proves how close your own tours come to every other tour.

    It runs `solve` from them, and measures them against what that finds and proves. So a smaller
    `eps` brings the ratio closer to their true one, and `min_ratio=1` gives the true one.

    Args:
        tours: A tour by positions or labels, an item, a front, or a sequence of those. Tours that
            break a constraint are left out with a warning.
        weights: As for `solve`.
        options: Those of `solve`, which maximises unless it is given `sense="min"`.

    Returns:
        A `Front` of those of the tours that no other of them beats.

    Raises:
        ValueError: None of the tours keeps the constraints.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
        >>> front = mctsp.assess([0, 1, 2, 3], km, sense="min")
        >>> front.values.tolist(), round(front.ratio, 4), front.margins.tolist()
        ([[11]], 0.5455, [5.0])
    """
    defaults = solve.__kwdefaults__ or {}
    for name in options:
        if name not in defaults:
            raise TypeError(f"assess() got an unexpected keyword argument {name!r}")
    checked: dict[str, Any] = defaults | options
    max_tours = arguments.integer(checked["max_tours"], "max_tours", least=1)
    # A coarse front would prove less of the tours, so only the result is thinned.
    checked["max_tours"] = max(max_tours, defaults["max_tours"])
    checked["initial"] = ToAssess(tours, checked["initial"])
    return solve(weights, **checked).thin(max_tours)
