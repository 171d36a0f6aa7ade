"""The limit that windows imply for a minimised objective whose weights are at most travel times."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from mctsp.core.arrays import Array
from mctsp.graph.rules import Rules, forbidden_mask
from mctsp.graph.timing import Timing
from mctsp.model.value_limits import Limit

# Beyond this, an integer weight could be rounded when it is compared with a time.
_LONGEST_LIMIT = 2**52


def travel_limits(
    weights: Array, signs: Sequence[int], forbidden: Array | None, timing: Timing, rules: Rules
) -> Iterator[Limit]:
    """An upper limit for each such objective: the longest that a tour can spend travelling.

    No tour that keeps the windows comes within rounding of these limits, so they only serve to
    tighten bounds. `timing` is on the user's vertices, and `rules` are on the graph's.
    """
    longest = longest_travel(rules)
    if longest >= _LONGEST_LIMIT:
        return
    unused = np.eye(len(timing.travel), dtype=bool)
    if forbidden is not None:
        unused |= forbidden
    for objective, (matrix, sign) in enumerate(zip(weights, signs, strict=True)):
        if sign < 0 and ((matrix <= timing.travel) | unused).all():
            yield Limit(objective, "travel", is_lower=False, value=_rounded_up(longest))


def longest_travel(rules: Rules) -> Fraction:
    """The latest return to the origin, less the departure and all service.

    The sums are exact. The deadlines have room for the rounding of times before them, but the last
    service or the last leg can come after every deadline, and be far longer than all else.
    """
    order = rules.order
    assert order is not None and order.narrowed is not None and rules.forbidden is not None
    origin = order.origin
    opens, closes, service, travel = order.narrowed
    legs_back = travel[:, origin]
    may_be_last = ~forbidden_mask(rules.forbidden)[:, origin]
    may_be_last[origin] = False
    returns = [
        _exact_sum([closes[v], service[v], legs_back[v]]) for v in np.flatnonzero(may_be_last)
    ]
    latest_return = min(Fraction(closes[origin]), max(returns))
    return latest_return - Fraction(opens[origin]) - _exact_sum(service)


def _exact_sum(times: Iterable[float]) -> Fraction:
    return sum(map(Fraction, times), Fraction(0))


def _rounded_up(number: Fraction) -> float:
    nearest = float(number)
    if nearest < number:
        return math.nextafter(nearest, math.inf)
    return nearest
