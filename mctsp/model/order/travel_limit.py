"""The limit that windows set on an objective that is no more than the travel times."""

from collections.abc import Iterator, Sequence

import numpy as np

from mctsp.core.arrays import Array
from mctsp.graph.rules import Rules, forbidden_mask
from mctsp.graph.timing import Timing
from mctsp.model.value_limits import Limit


def travel_limits(
    weights: Array, signs: Sequence[int], forbidden: Array | None, timing: Timing, rules: Rules
) -> Iterator[Limit]:
    """No tour that keeps the windows comes within rounding of these, so they only serve bounds.

    `timing` is the user's, and `rules` are the graph's.
    """
    order = rules.order
    assert order and order.timing and order.narrowed and rules.forbidden is not None
    (opens, closes, _), origin = order.narrowed, order.origin
    may_be_last = ~forbidden_mask(rules.forbidden)[:, origin]
    may_be_last[origin] = False
    returns = closes + order.timing.service + order.timing.travel[:, origin]
    end = min(closes[origin], returns[may_be_last].max())
    longest = float(end - opens[origin] - order.timing.service.sum())
    unused = np.eye(len(timing.travel), dtype=bool) | (forbidden is not None and forbidden)
    for objective, (matrix, sign) in enumerate(zip(weights, signs, strict=True)):
        if sign < 0 and longest < 2**52 and ((matrix <= timing.travel) | unused).all():
            yield Limit(objective, "travel", is_lower=False, value=longest)
