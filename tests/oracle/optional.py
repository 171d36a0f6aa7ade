"""Random problems with optional stops, and their fronts by listing every tour."""

import itertools
from fractions import Fraction
from typing import NamedTuple

import numpy as np


class Case(NamedTuple):
    weights: np.ndarray
    options: dict  # The other arguments of `solve`.

    @property
    def n(self):
        return self.weights.shape[1]

    @property
    def signs(self):
        return [1 if sense == "max" else -1 for sense in self.options["sense"]]


def drawn_case(seed, least=1, most=8):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(least, most + 1))
    k = int(rng.choice([1, 2, 2, 2, 3]))
    is_symmetric = rng.random() < 0.55
    weights = np.array([_matrix(rng, n, is_symmetric) for _ in range(k)])
    if rng.random() < 0.25:
        weights = weights / 8  # Sums of these floats are exact.
    senses = rng.choice(["min", "max"], k).tolist()
    if k > 1 and rng.random() < 0.7:
        senses[:2] = ["min", "max"]
    options = {"sense": senses, "optional": True}
    if rng.random() < 0.5:
        options["optional"] = np.flatnonzero(rng.random(n) < 0.7).tolist()
    options.update(_ends(rng, n))
    if not is_symmetric or rng.random() < 0.1:
        options["directed"] = True
    if rng.random() < 0.3:
        options["forbidden"] = _pairs(rng, n, int(rng.integers(1, 2 * n + 1)))
    if rng.random() < 0.25:
        options["required"] = _pairs(rng, n, int(rng.integers(1, 3)))
    if rng.random() < 0.35:
        i = int(rng.integers(k))
        limits = [None] * k
        limits[i] = (weights[i].mean() * rng.integers(1, n + 1)).round().item()
        options[rng.choice(["at_least", "at_most"]).item()] = limits
    return Case(weights, options)


def _matrix(rng, n, is_symmetric):
    low, high = [(0, 3), (1, 30), (1, 30), (-10, 20), (-20, -1), (100, 120)][rng.integers(6)]
    matrix = rng.integers(low, high + 1, (n, n)) * rng.choice([1, 1, 6])
    return np.triu(matrix) + np.triu(matrix, 1).T if is_symmetric else matrix


def _ends(rng, n):
    start, end = rng.permutation(max(n, 2))[:2].tolist() if n > 1 else (0, 0)
    choices = [{}, {}, {"start": start}]
    choices += [{"path": True, **ends} for ends in ({}, {"start": start}, {"end": end})]
    choices.append({"path": True, "start": start, "end": end})
    return choices[rng.integers(len(choices))]


def _pairs(rng, n, count):
    return [(u, v) for u, v in rng.integers(n, size=(count, 2)).tolist() if u != v]


def value_of(case, tour):
    """The exact values of a tour, or None if it breaks a rule."""
    options = case.options
    tour = list(tour)
    is_path = options.get("path", False)
    first = options.get("start", None if is_path else 0)
    last = options.get("end")
    optional = range(case.n) if options["optional"] is True else options["optional"]
    if first not in (None, tour[0]) or last not in (None, tour[-1]):
        return None
    if len(set(tour)) < len(tour) or len({*tour, *optional}) < case.n:
        return None

    is_closed = not is_path and len(tour) > 1
    arcs = list(itertools.pairwise(tour + tour[:1] if is_closed else tour))
    taken = set(arcs)
    if not options.get("directed"):
        taken |= {(v, u) for u, v in arcs}
    if taken & set(options.get("forbidden", ())) or set(options.get("required", ())) - taken:
        return None
    value = [sum(matrix[arc].item() for arc in arcs) for matrix in case.weights]
    for way, name in ((1, "at_least"), (-1, "at_most")):
        for total, limit in zip(value, options.get(name, ()), strict=False):
            if limit is not None and way * total < way * limit:
                return None
    return tuple(value)


def all_values(case):
    """The values of all tours that keep the rules."""
    lengths = range(1, case.n + 1)
    tours = (tour for m in lengths for tour in itertools.permutations(range(case.n), m))
    return {value_of(case, tour) for tour in tours} - {None}


def best_of(values, signs):
    """Those that no other dominates."""
    kept = []
    for value in sorted(values, key=lambda value: np.multiply(value, signs).tolist(), reverse=True):
        if not kept or not (np.multiply(np.subtract(kept, value), signs) >= 0).all(axis=1).any():
            kept.append(value)
    return set(kept)


def check_front(case, front, values):
    """Holds all that a front claims against the values of all tours."""
    for item, row in zip(front, front.tours.tolist(), strict=True):
        assert value_of(case, item.tour.tolist()) == tuple(item.value.tolist())
        assert row == item.tour.tolist() + [case.n] * (case.n - len(item.tour))
    table = np.array(list(values))
    assert (table @ front.bounds.directions.T <= front.bounds.limits + 1e-9).all()

    edges = case.n - 1 if front.path or case.n == 1 else case.n
    zero = front.offsets * edges
    ratio = Fraction(front.ratio)
    own = [[Fraction(total) for total in row] for row in (front.values - zero).tolist()]
    for value in best_of(values, case.signs):
        assert ((front.values - value) * case.signs >= -front.margins).all(axis=1).any()
        rival = [Fraction(total) for total in (value - zero).tolist()]
        assert any(_is_within(row, rival, case.signs, ratio) for row in own)


def _is_within(own, rival, signs, ratio):
    triples = zip(own, rival, signs, strict=True)
    return all(a >= ratio * b if sign > 0 else ratio * a <= b for a, b, sign in triples)
