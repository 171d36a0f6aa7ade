"""Brute force and synthetic instances. Shares no code with the package."""

import itertools
from functools import cache

import numpy as np

KINDS = (
    "uniform", "ties", "sparse", "star", "short_cycles", "scales", "floats", "negative", "opposed",
    "euclidean", "tiny", "huge", "shifted", "mixed_magnitudes", "float_trap",
)  # fmt: skip
TRAPS = ("sparse", "star", "short_cycles", "scales")


def instance(kind, n, k, directed, rng):
    shape = (k, n, n)
    if kind in ("star", "short_cycles", "float_trap"):
        weights = _trap(kind, n, k, directed, rng)
    elif kind == "euclidean" and not directed:
        points = rng.random((k, n, 1, 2)) * 1000
        return np.rint(np.linalg.norm(points - points.swapaxes(1, 2), axis=3)).astype(np.int64)
    elif kind == "opposed":
        weights = rng.integers(0, 9000, shape)
        weights[-1] = rng.integers(9000, 10001, (n, n)) - weights[0]
    else:
        uniform = rng.integers(0, 1000, shape)
        weights = {
            "ties": lambda: uniform % 3,
            "sparse": lambda: uniform * (rng.random(shape) < 1.5 / n),
            "scales": lambda: (10 ** (6 * rng.random(shape))).astype(int) * (uniform < 300),
            "floats": lambda: rng.random(shape),
            "negative": lambda: (uniform - 500) * rng.choice([1, 0.37]),
            "tiny": lambda: rng.random(shape) * 1e-12,
            "huge": lambda: rng.integers(0, 10**15 * rng.choice([1, 100]), shape),
            "shifted": lambda: uniform + 10**15,
            "mixed_magnitudes": lambda: rng.random(shape) * np.where(uniform < 200, 1e10, 1e-3),
        }.get(kind, lambda: uniform)()
    return weights if directed else np.triu(weights, 1) + np.triu(weights, 1).swapaxes(1, 2)


def _trap(kind, n, k, directed, rng):
    """A few heavy edges that exclude one another, each heavy in one objective."""
    weights = np.zeros((k, n, n), dtype=np.int64)
    hubs = rng.permutation(n)
    if kind == "short_cycles":
        size = 2 if directed else 3
        cycles = hubs[: min(n // size, 2) * size].reshape(-1, size)
        edges = [pair for cycle in cycles for pair in zip(cycle, np.roll(cycle, 1), strict=True)]
    else:
        edges = [rng.permutation([hubs[0], other]) for other in hubs[1 : k + 3]]
    for index, (u, v) in enumerate(edges):
        weights[(index % k, u, v) if directed else (index % k, min(u, v), max(u, v))] = (
            rng.integers(500_000, 10**6)
        )
    for _ in range(rng.integers(5)):
        u, v = rng.integers(n, size=2)
        weights[:, u, v] += rng.integers(0, 10, k) * 10 ** rng.integers(5)
    return weights * 0.1 if kind == "float_trap" else weights


@cache
def permutations(n):
    return np.array(list(itertools.permutations(range(n))), dtype=np.int8)


def tour_values(weights, tours, path=False):
    tours = np.asarray(tours)
    heads = np.roll(tours, -1, axis=1)
    edges = slice(-1 if path or tours.shape[1] == 1 else None)
    return np.stack([w[tours[:, edges], heads[:, edges]].sum(axis=1) for w in weights], axis=1)


def kept(weights, pieces, closed):
    """The weight of some cycles or paths."""
    return sum(tour_values(weights, [piece], not closed)[0] for piece in pieces)


def all_values(weights, path=False, start=None, end=None):
    n = weights.shape[1]
    if path:
        tours = permutations(n)
        tours = tours if start is None else tours[tours[:, 0] == start]
        tours = tours if end is None else tours[tours[:, -1] == end]
    else:
        rest = permutations(n - 1) + 1
        tours = np.hstack([np.zeros((len(rest), 1), np.int8), rest.astype(np.int8)])
    return tour_values(weights, tours, path)


def all_cover_values(weights, directed):
    n = weights.shape[1]
    successors = permutations(n)
    reached = successors if directed else np.take_along_axis(successors, successors, axis=1)
    successors = successors[(reached != np.arange(n)).all(axis=1)]
    return np.stack([w[np.arange(n), successors].sum(axis=1) for w in weights], axis=1)


def pareto(values, signs=1):
    """The distinct non-dominated rows, sorted."""
    gains = values * signs
    gains = gains[np.lexsort(gains.T)[::-1]]
    gains = gains[np.argsort(-gains.sum(axis=1, dtype=float), kind="stable")]
    front = []
    while len(gains):
        front.append(gains[0])
        gains = gains[(gains > gains[0]).any(axis=1)]
    return np.unique(undominated(np.array(front)) * signs, axis=0)


def front_by_subsets(weights):
    """The exact maximising front, from the fronts of paths by vertex set and last vertex."""
    n = weights.shape[1]
    layer = {(1 << v, v): weights[None, :, 0, v] for v in range(1, n)}
    for _ in range(n - 2):
        longer = {}
        for (visited, u), values in layer.items():
            for v in (v for v in range(1, n) if not visited >> v & 1):
                longer.setdefault((visited | 1 << v, v), []).append(values + weights[:, u, v])
        layer = {state: undominated(np.vstack(parts)) for state, parts in longer.items()}
    return pareto(np.vstack([values + weights[:, u, 0] for (_, u), values in layer.items()]))


def undominated(gains):
    return gains[undominated_mask(gains)]


def undominated_mask(gains):
    covers = (gains[:, None] >= gains).all(axis=2)
    return ~(covers & (~covers.T | np.triu(np.ones_like(covers), 1))).any(axis=0)


def true_ratio(found, exact, signs=1, shift=0):
    """The ratio of design: `shift` is what the offsets take off every value."""
    found, exact = ((np.asarray(v) - shift).astype(float).clip(0) for v in (found, exact))
    worst = 1.0
    for chunk in np.array_split(exact, len(exact) * len(found) // 10**6 + 1):
        mine, theirs = np.broadcast_arrays(found[None], chunk[:, None])
        top = np.where(np.asarray(signs) > 0, mine, theirs)
        bottom = np.where(np.asarray(signs) > 0, theirs, mine)
        ratios = np.divide(top, bottom, out=np.ones_like(top), where=bottom > top)
        worst = ratios.min(axis=2).max(axis=1).min(initial=worst)
    return worst


def floor(k, directed, eps=0.01):
    return 2 / 3 if k == 1 else 1 / (k + directed) - eps


def is_directed(weights):
    return not np.array_equal(weights, weights.swapaxes(1, 2))


def check_front(front, weights, values, signs=1, path=False, start=None, end=None, exact=None):
    """Everything that a front promises, against `values`: all tours', or the exact front's.

    Returns the exact front, which a next call can be given to save time.
    """
    k, n, _ = weights.shape
    is_float = weights.dtype.kind == "f"
    off_diagonal = weights[:, ~np.eye(n, dtype=bool)]
    offsets = off_diagonal.min(axis=1, initial=0)
    assert np.array_equal(front.offsets, offsets)
    assert (np.sort(front.tours, axis=1) == np.arange(n)).all()
    for column, vertex in ((0, start if path else start or 0), (-1, end)):
        assert vertex is None or (front.tours[:, column] == vertex).all()

    assert front.values.dtype == (np.float64 if is_float else np.int64)
    sums = tour_values(weights, front.tours, path)
    if is_float:
        assert (abs(front.values - sums) <= 1e-13 * (abs(sums) + n * abs(offsets))).all()
    else:
        assert np.array_equal(front.values, sums)
    gains = front.values * signs
    if len(gains) <= 5000:
        assert ((gains[:, None] >= gains).all(axis=2).sum(axis=0) == 1).all()
    assert (np.diff(gains[:, 0]) <= 0).all()

    assert front.bounds.directions.shape == (len(front.bounds.limits), k)
    for direction, limit in zip(*front.bounds, strict=True):
        assert (values @ direction).max() <= limit
    if exact is None:
        exact = pareto(values, signs)
    shift = offsets * (n - 1 if path else n)
    # Brute force rounds float sums too, and an exact float front is exact to rounding.
    slack = 0 if not is_float else 1e-12
    truth = (
        true_ratio(front.values + slack * abs(shift) * signs, exact, signs, shift)
        if is_float
        else true_ratio(front.values, exact, signs, shift)
    )
    assert 0 <= front.ratio <= truth + slack, (front.ratio, truth)
    return exact
