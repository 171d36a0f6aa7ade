"""What a result promises, judged from the exact sums of its tours."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

from .brute import all_cover_values, exact_pareto, kept, pareto, tour_values
from .subsets import MOST_VERTICES, over_one_denominator
from .truth import ONE, WIDE_SHORTFALL, Truth, covering


def floor(k, directed, eps=0.01):
    return 2 / 3 if k == 1 else 1 / (k + directed) - eps


def is_directed(weights):
    differs = weights != weights.swapaxes(1, 2)
    return bool(differs[:, ~np.eye(weights.shape[1], dtype=bool)].any())


def check_front(front, weights, values=None, signs=1, path=False, start=None, end=None):
    """`check_claims` against `values`, which are those of some tours, or else the exact front.

    Float `values` are rounded, so the exact front takes their place wherever it can be had.
    """
    truth = Truth(weights, signs, path, start, end)
    if values is not None and not (truth.is_float and truth.n <= MOST_VERTICES):
        rivals = [
            [round(Fraction(x) * d) for x, d in zip(row, truth.denominators, strict=True)]
            for row in pareto(values, signs).tolist()
        ]
        truth.rivals = np.array(rivals, dtype=object)
    check_claims(front, truth)


def check_claims(front, truth):
    """The tours, values, offsets, bounds, ratio and margins of a front."""
    _check_tours(front.tours, truth)
    offsets = [
        Fraction(x) * d for x, d in zip(front.offsets.tolist(), truth.denominators, strict=True)
    ]
    assert offsets == truth.offsets.tolist(), f"offsets: {front.offsets}"
    sums = truth.sums(front.tours)
    sizes = tour_values(abs(truth.whole), front.tours, truth.path)
    _check_values(front.values, sums, sizes, truth)
    _check_bounds(*front.bounds, truth)
    assert 0 <= front.ratio <= 1, f"ratio: {front.ratio!r} is out of range"
    missed = truth.missed(sums, truth.rivals, front.ratio)
    assert not len(missed), f"ratio: {front.ratio!r} is too high for {truth.shown(missed[0])}"
    margins = front.margins
    assert margins.shape == (truth.k,) and (margins >= 0).all(), f"margins: {margins}"
    missed = truth.beyond(sums, truth.rivals, margins)
    assert not len(missed), f"margins: {margins} are too narrow for {truth.shown(missed[0])}"


def check_status(front, truth, eps=0.01, min_ratio=None, max_tours=100_000, found=0):
    """The status of a run without a time limit or callback.

    `found` is a number of tours that the run is known to have held, such as before `thin`.
    """
    eps = 0.01 if eps is None else eps
    least = most = min_ratio
    if min_ratio is None:
        # Weights that are symmetric but for rounding may count as either kind.
        kinds = is_directed(truth.weights), False
        least, most = (floor(truth.k, kind, eps) * (min(truth.signs) > 0) for kind in kinds)
    ratio, told = front.ratio, f"status: {front.status!r} at ratio {front.ratio!r}"
    assert len(front) <= max_tours, f"cap: {len(front)} tours of at most {max_tours}"
    if front.status == "proven":
        assert ratio >= max(1 - eps, least), f"{told}, below the goal"
    elif front.status == "max_tours":
        # A coarser resolution may leave fewer tours than the cap.
        reached = len(front) == max_tours or max(found, len(truth.rivals)) > max_tours
        assert reached, f"{told}, with {len(front)} tours of {max_tours}"
        assert ratio < most, f"{told}, which is enough"
    else:
        assert front.status == "converged", f"{told}, without a limit"
        assert (
            ratio >= least
            or (ratio >= 1 - WIDE_SHORTFALL and truth.has_wide_near_ties())
            or (ratio >= 1 - WIDE_SHORTFALL and truth.has_far_extreme())
            or truth.is_blurred()
        ), f"{told}, below {least}"


def check_initial(front, truth, tours):
    missed = truth.missed(truth.sums(front.tours), truth.sums(tours), blurred=True)
    assert not len(missed), f"initial: {truth.shown(missed[0])} is not covered"


def check_covers(covers, weights, directed, eps=0):
    """A result of `cover_front`, or that of `cycle_cover` in a list, against brute force."""
    truth = Truth(weights)
    for cover in covers:
        vertices = sorted(vertex for cycle in cover.cycles for vertex in cycle)
        assert vertices == list(range(truth.n)), f"cover: {cover.cycles} is no partition"
        assert min(map(len, cover.cycles)) >= 3 - directed, f"cover: {cover.cycles} is too short"
    sums, sizes = (
        np.array([kept(whole, cover.cycles, True) for cover in covers])
        for whole in (truth.whole, abs(truth.whole))
    )
    _check_values(np.array([np.atleast_1d(cover.value) for cover in covers]), sums, sizes, truth)
    rivals = exact_pareto(all_cover_values(truth.whole, directed))
    several = truth.k > 1  # one best cover has nothing to tie with or to hide behind
    ratio = 1 - Fraction(max(eps, WIDE_SHORTFALL * truth.has_wide_near_ties(rivals)))
    missed = truth.missed(sums, rivals, ratio, blurred=several)
    assert not len(missed), f"cover: {truth.shown(missed[0])} is not covered"


def _check_tours(tours, truth):
    assert len(tours) and tours.shape[1] == truth.n, f"tours: shape {tours.shape}"
    assert (np.sort(tours, axis=1) == np.arange(truth.n)).all(), "tours: not permutations"
    for column, vertex in ((0, truth.start if truth.path else truth.start or 0), (-1, truth.end)):
        assert vertex is None or (tours[:, column] == vertex).all(), "tours: wrong end"
    tails, heads = tours[:, : truth.edges], np.roll(tours, -1, axis=1)[:, : truth.edges]
    assert truth.allowed is None or truth.allowed[tails, heads].all(), "tours: forbidden arc"
    for u, v in truth.required:
        joined = (tails == u) & (heads == v) | (tails == v) & (heads == u)
        assert joined.any(axis=1).all(), f"tours: {u} and {v} are apart"


def _check_values(values, sums, sizes, truth):
    """`sizes` are the sums of the absolute weights."""
    dtype = np.float64 if truth.is_float else np.int64
    assert (values.dtype, values.shape) == (dtype, sums.shape), "values: wrong type or shape"
    assert np.isfinite(values).all(), "values: not finite"
    for j, denominator in enumerate(truth.denominators):
        tops, bottom = over_one_denominator(values[:, j])
        errors = abs(np.array(tops, dtype=object) * denominator - sums[:, j] * bottom)
        wrong = errors * ONE > (truth.n + 8) * truth.is_float * sizes[:, j] * bottom
        row = wrong.argmax()
        assert not wrong.any(), f"values: {values[row].tolist()} for {truth.shown(sums[row])}"
    gains = values.astype(object) * truth.signs
    pairs = sum(block.sum() for block in covering(gains, gains))
    assert pairs == len(gains), "values: one dominates or equals another"
    assert all(a >= b for a, b in pairwise(gains[:, 0])), "values: out of order"


def _check_bounds(directions, limits, truth):
    assert directions.shape == (len(limits), truth.k), f"bounds: shape {directions.shape}"
    assert np.isfinite(directions).all() and np.isfinite(limits).all(), "bounds: not finite"
    # With these signs, a cut that holds on the exact front holds for every tour.
    assert (directions * truth.signs.astype(int) >= 0).all(), "bounds: against the sense"
    common = max(truth.denominators)
    rivals = truth.rivals * np.array([common // d for d in truth.denominators], dtype=object)
    for cut in np.column_stack([directions, limits]) if len(rivals) else ():
        (*direction, limit), _ = over_one_denominator(cut)
        heights = rivals @ np.array(direction, dtype=object)
        assert heights.max() <= limit * common, (
            f"bounds: {truth.shown(truth.rivals[heights.argmax()])} violates {cut.tolist()}"
        )
