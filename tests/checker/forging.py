"""Small certified fronts on awkward weights, a change for each field, and brute force to judge."""

import warnings
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import oracle
from methods import branching
from proofs import as_enumerated, with_proof

import mctsp
from mctsp.checker.records import LAYOUT, MAY_BE_ABSENT
from mctsp.front import Bounds, Goal

N = 6
LABELS = tuple("ABCDEF")
# Far more than any rounding, and far less than any two ordinary weights differ by.
ROUNDING = Fraction(1, 10**10)


@cache
def honest(seed):
    """A certified front, and the problem that it answers."""
    rng = np.random.default_rng(seed)
    k = int(rng.integers(1, 3))
    signs = rng.choice([-1, 1], k)
    weights = rng.integers(100, 1000, (k, N, N)) * _pick(rng, 1, 1.0, 0.5, 0.1, -0.1)
    kind = _pick(rng, "symmetric", "symmetric", "nearly", "one way", "directed")
    if kind != "directed":
        weights = weights + weights.swapaxes(1, 2)
    if rng.random() < 0.5:
        u, v = rng.permutation(N)[:2]
        weights[0, u, v] = weights[0, v, u] = -signs[0] * _pick(rng, 10**12, 10**15, 10**18)
    if kind == "nearly":
        weights = oracle.nudged(weights.astype(_pick(rng, "f4", "f8")), rng, share=0.3)
    if kind == "one way":
        weights = weights.astype(float)
        for u, v in (rng.permutation(N)[:2] for _ in range(2)):
            weights[0, u, v] = -signs[0] * np.inf

    pairs = {name: [_pair(rng)] for name in ("forbidden", "required") if rng.random() < 0.4}
    problem = mctsp.Problem(weights, ["cost", "time"][:k], LABELS, **pairs)
    options = {"sense": ["max" if sign > 0 else "min" for sign in signs], "certify": True}
    options.update(_pick(rng, {"min_ratio": 1}, {"min_ratio": 1}, {"eps": 0.2}))
    options.update(_pick(rng, {}, {}, {"path": True}, {"path": True, "start": 1}))
    if rng.random() < 0.5:
        value = oracle.tour_values(weights, [rng.permutation(N)], "path" in options)[0, -1].item()
        if np.isfinite(value):
            options[_pick(rng, "at_least", "at_most")] = {k - 1: value}
    try:
        with warnings.catch_warnings(), _pick(rng, branching, nullcontext)():
            warnings.simplefilter("ignore", UserWarning)
            front = mctsp.solve(problem, **options)
    except mctsp.NoTourError:
        return honest(seed + 10**6)
    return front, problem


def _pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def _pair(rng):
    return tuple(rng.permutation(N)[:2].tolist())


def _without_bounds(front):
    return replace(front, bounds=Bounds(np.empty((0, len(front.sense))), np.empty(0)))


def _other_tours(front, problem, rng):
    """With their true values, so that only the proof can object."""
    if len(front) > 1 and rng.random() < 0.5:
        kept = np.arange(len(front)) != rng.integers(len(front))
        return replace(front, tours=front.tours[kept], values=front.values[kept])
    tours, values = front.tours.copy(), front.values.copy()
    row, (first, last) = rng.integers(len(front)), np.sort(rng.choice(range(1, N), 2, False))
    tours[row, first : last + 1] = tours[row, first : last + 1][::-1].copy()
    weights = problem.weights.astype(values.dtype)
    values[row] = oracle.tour_values(weights, tours[row : row + 1], front.path)[0]
    return replace(front, tours=tours, values=values)


def moved(array, rng):
    array = array.copy()
    if array.size:
        at = tuple(rng.integers(array.shape))
        if array.dtype.kind == "f":
            array[at] = _pick(rng, 0, array[at] * 0.9, array[at] * 1.1, array[at] + 0.5)
        else:
            array[at] ^= 1 << rng.integers(3)
    return array


def _other_limit(name):
    def change(front, problem, rng):
        limits, i = list(getattr(front.certificate, name)), rng.integers(len(front.sense))
        weights = np.nan_to_num(problem.weights.astype(front.values.dtype), posinf=0, neginf=0)
        tours = [rng.permutation(N) for _ in range(8)]
        values = oracle.tour_values(weights, tours, front.path)[:, i]
        near = values[abs(values - (limits[i] or 0)).argmin()].item()
        limits[i] = _pick(rng, None, near, near, values[0].item())
        return with_proof(front, **{name: limits})

    return change


def _other_shift(front, problem, rng):
    shifts, i = list(front.certificate.shifts), rng.integers(len(front.sense))
    weights = problem.weights[i][~np.eye(N, dtype=bool)]
    weights = weights[np.isfinite(weights)]
    shifts[i] = _pick(rng, 0, weights.min().item(), weights.max().item(), weights.max().item())
    return with_proof(_without_bounds(front), shifts=shifts)


def _other_unit(front, problem, rng):
    units = list(front.certificate.units)
    units[rng.integers(len(units))] = _pick(rng, 0.5, 1, 2, 2.0**-30, 2.0**40)
    return with_proof(_without_bounds(front), units=units)


def _other_mask(front, problem, rng):
    mask, (u, v) = front.certificate.forbidden_mask(N), _pair(rng)
    mask = _pick(rng, mask, np.triu(mask), np.tril(mask), mask & False)
    if rng.random() < 0.5:
        mask[u, v] = True
        mask[v, u] |= rng.random() < 0.5
    return with_proof(front, forbidden=np.packbits(mask, axis=1, bitorder="little"))


def _other_required(front, problem, rng):
    pairs, used = front.certificate.arrays["required"], front.tours[:1, 1:3]
    return with_proof(front, required=_pick(rng, pairs[:0], pairs[:, ::-1], np.r_[pairs, used]))


def _other_end(name, column):
    def change(front, problem, rng):
        vertex = _pick(rng, None, int(front.tours[0, column]))
        return as_enumerated(with_proof(front, **{name: vertex}))

    return change


def _other_array(name):
    return lambda front, _, rng: with_proof(
        front, **{name: moved(front.certificate.arrays[name], rng)}
    )


def _field(name, choose):
    return lambda front, _, rng: replace(front, **{name: choose(getattr(front, name), rng)})


def _turned(sense, rng):
    at = rng.integers(len(sense))
    return (*sense[:at], {"max": "min", "min": "max"}[sense[at]], *sense[at + 1 :])


CHANGES = {
    **{name: _other_array(name) for name in LAYOUT if name not in MAY_BE_ABSENT},
    "forbidden": _other_mask,
    "required": _other_required,
    "directed": lambda front, *_: as_enumerated(front, directed=not front.certificate.directed),
    "enumerated": lambda front, *_: with_proof(
        as_enumerated(front), enumerated=not front.certificate.enumerated
    ),
    "start": _other_end("start", 0),
    "end": _other_end("end", -1),
    "at_least": _other_limit("at_least"),
    "at_most": _other_limit("at_most"),
    "shifts": _other_shift,
    "units": _other_unit,
    "tours": _other_tours,
    "values": _field("values", moved),
    "offsets": _field("offsets", lambda own, rng: own - rng.integers(2, size=len(own)) * 1000),
    "ratio": _field("ratio", lambda own, rng: _pick(rng, 1.0, (1 + own) / 2, own / 2)),
    "margins": _field("margins", lambda own, rng: own * _pick(rng, 0, 0.5, 0.99)),
    "bounds": _field("bounds", lambda own, rng: Bounds(*(moved(part, rng) for part in own))),
    "status": _field("status", lambda own, rng: _pick(rng, "proven", "converged")),
    "names": _field("names", lambda own, rng: _pick(rng, own[::-1], ("price", *own[1:]))),
    "labels": _field("labels", lambda own, rng: _pick(rng, None, own[::-1], ("Z", *own[1:]))),
    "sense": _field("sense", _turned),
    "path": lambda front, *_: as_enumerated(replace(front, path=not front.path)),
    "_goal": _field("_goal", lambda own, rng: Goal(_pick(rng, 0.0, 0.5), _pick(rng, 0.0, 1.0))),
    "_kinds": _field("_kinds", lambda own, rng: _pick(rng, ("worst", "sum"), ("sum", "prizes"))),
    "_best_weights": _field("_best_weights", lambda own, rng: (own[0] * 50, *own[1:])),
}


def check_by_brute_force(front, problem):
    """Every claim, about the problem's tours that also obey what the certificate adds."""
    assert front.names == problem.names and front.labels in (None, problem.labels)
    signs = np.array([1 if sense == "max" else -1 for sense in front.sense], dtype=object)
    allowed, tours = _tours_that_obey(front, problem, signs)
    exact = np.frompyfunc(Fraction, 1, 1)
    weights = exact(np.where(allowed, problem.weights, 0).astype(object))
    assert {*map(tuple, _from_zero(front).tolist())} <= {*map(tuple, tours.tolist())}

    own, sums = (oracle.tour_values(weights, each, front.path) for each in (front.tours, tours))
    is_float = problem.weights.dtype.kind == "f"
    slack = oracle.tour_values(abs(weights), front.tours, front.path) * ROUNDING * is_float
    assert (abs(exact(front.values.astype(object)) - own) <= slack).all()
    assert oracle.undominated_mask(front.values.astype(object) * signs).all()
    for way, limits in ((1, front.certificate.at_least), (-1, front.certificate.at_most)):
        for i, limit in ((i, limit) for i, limit in enumerate(limits) if limit is not None):
            assert (way * front.values[:, i].astype(object) >= way * limit).all()
            rounded = is_float and ((2 * weights[i] % 1).any() or abs(limit) > 1e12)
            sure = abs(Fraction(limit)) * ROUNDING * bool(rounded)
            sums = sums[way * (sums[:, i] - Fraction(limit)) >= sure]

    edges = N - front.path
    offsets = np.minimum(weights[:, allowed].min(axis=1), 0)
    assert front.offsets.tolist() == offsets.tolist()
    mine, theirs = own + signs * slack - edges * offsets, (sums - edges * offsets)[:, None]
    ratio = Fraction(front.ratio)
    covered = np.where(signs > 0, mine >= ratio * theirs, ratio * mine <= theirs)
    assert covered.all(axis=2).any(axis=1).all(), "ratio"
    shortfalls = (theirs - mine) * signs
    assert (shortfalls <= front.margins.astype(object)).all(axis=2).any(axis=1).all(), "margins"
    for direction, limit in zip(*front.bounds, strict=True):
        assert (sums @ exact(direction.astype(object)) <= limit).all(), "bounds"
    if front.status == "proven":
        assert front.ratio >= max(1 - front._goal.eps, front._goal.min_ratio)
    if front.resolved:
        ideal = edges * signs * (weights[:, allowed] * signs[:, None]).max(axis=1)
        spread = own.max(axis=0) - own.min(axis=0)
        steps = np.maximum(spread / 100, abs(own - ideal).max(axis=0) / 1000)
        assert (shortfalls <= steps).all(axis=2).any(axis=1).all(), "resolved"


def _from_zero(front):
    if front.path:
        return front.tours
    return np.array([np.roll(tour, -tour.argmin()) for tour in front.tours])


@cache
def _is_solved_as_symmetric(problem, sense):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            mctsp.solve(problem.weights, sense=sense, directed=False, eps=0.9)
    except ValueError as error:
        assert "needs symmetric weights" in str(error)
        return False
    return True


def _tours_that_obey(front, problem, signs):
    """And the allowed arcs. The problem's own pairs are read as `solve` reads them."""
    proof, weights = front.certificate, problem.weights.astype(float)
    symmetric = _is_solved_as_symmetric(problem, front.sense)
    allowed = ~(proof.forbidden_mask(N) | np.eye(N, dtype=bool))
    allowed &= (weights != -signs.astype(float)[:, None, None] * np.inf).all(axis=0)
    for u, v in () if problem.forbidden is None else problem.forbidden:
        allowed[u, v] = False
        allowed[v, u] &= not symmetric
    tours = oracle.permutations(N).astype(int)
    for column, vertex in ((0, proof.start if front.path else 0), (-1, proof.end)):
        tours = tours if vertex is None else tours[tours[:, column] == vertex]
    tails, heads = tours[:, : N - front.path], np.roll(tours, -1, axis=1)[:, : N - front.path]
    obeys = allowed[tails, heads].all(axis=1)
    own = [] if problem.required is None else problem.required.tolist()
    added = [pair for pair in proof.arrays["required"].tolist() if pair not in own]
    for pairs, either_way in ((own, symmetric), (added, not proof.directed)):
        for u, v in pairs:
            there, back = (tails == u) & (heads == v), (tails == v) & (heads == u)
            obeys &= (there | (back & either_way)).any(axis=1)
    return allowed, tours[obeys]
