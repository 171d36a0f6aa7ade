"""Tours that skip optional vertices. Their rows are padded with n.

A skipped vertex has a loop of weight 0, so that all tours have the same number of terms.
"""

import numpy as np

from .records import Array, Certificate, require

# A round trip in floats counts as this much shorter, which is far more than its sum can be off.
_ROUND_INWARDS = 1 - 1e-11


def optional_mask(proof: Certificate, n: int, path: bool) -> Array:
    """The vertices that may be skipped. No rule may need one of them to be visited."""
    optional = np.zeros(n, dtype=bool)
    if not proof.has_optional:
        return optional
    optional[proof.arrays["optional"]] = True
    firsts = [proof.start, proof.end] if path else [proof.origin]
    needed = [v for v in firsts if v is not None] + proof.arrays["required"].ravel().tolist()
    require(n > 1 and not optional[needed].any(), "a vertex is optional that no tour can skip")
    return optional


def with_loops(weights: Array) -> Array:
    looped = np.array(weights)
    np.fill_diagonal(looped, 0)
    return looped


def are_well_formed(tours: Array, optional: Array) -> Array:
    """Which rows have distinct vertices, among them all that are needed, and then only padding."""
    n = len(optional)
    counts = np.count_nonzero(tours < n, axis=1)
    is_stop = np.arange(n) < counts[:, None]
    is_in_place = np.where(is_stop, (tours >= 0) & (tours < n), tours == n)
    visits = _visits(tours.clip(0, n))
    has_no_repeat = visits.sum(axis=1) == counts
    has_needed = (visits | optional).all(axis=1)
    return np.asarray(is_in_place.all(axis=1) & has_no_repeat & has_needed & (counts > 0))


def last_stops(tours: Array) -> Array:
    counts = np.count_nonzero(tours < tours.shape[1], axis=1)
    return np.asarray(tours[np.arange(len(tours)), counts - 1])


def arcs_with_loops(tours: Array, path: bool) -> tuple[Array, Array]:
    """The tails and the heads of the tours' arcs and loops, a row for each tour."""
    m, n = tours.shape
    successors = np.tile(np.arange(n + 1), (m, 1))  # The last column takes the padding.
    followers = np.roll(tours, -1, axis=1)
    followers = np.where(followers == n, tours[:, :1], followers)
    np.put_along_axis(successors, tours.astype(np.intp), followers, axis=1)
    tails = np.tile(np.arange(n), (m, 1))
    heads = successors[:, :n]
    if not path:
        return tails, heads
    is_left = tails != last_stops(tours)[:, None]
    return tails[is_left].reshape(m, n - 1), heads[is_left].reshape(m, n - 1)


def best_round_trips(gains: Array, allowed: Array, origin: int) -> Array:
    """For gains of at most 0, a bound on the sum of any tour that visits each vertex."""
    arcs = np.where(allowed, gains, -np.inf)
    return np.asarray((_best_ways(arcs, origin) + _best_ways(arcs.T, origin)) * _ROUND_INWARDS)


def _best_ways(arcs: Array, origin: int) -> Array:
    """Dijkstra's method."""
    ways = np.full(len(arcs), -np.inf)
    ways[origin] = 0
    unsettled = np.arange(len(arcs))
    while len(unsettled) > 0:
        at = ways[unsettled].argmax()
        ways = np.maximum(ways, ways[unsettled[at]] + arcs[unsettled[at]])
        unsettled = np.delete(unsettled, at)
    return ways


def _visits(tours: Array) -> Array:
    m, n = tours.shape
    is_visited = np.zeros((m, n + 1), dtype=bool)
    np.put_along_axis(is_visited, tours.astype(np.intp), True, axis=1)
    return is_visited[:, :n]
