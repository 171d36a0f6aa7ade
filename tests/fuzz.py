"""Random small instances against brute force: python tests/fuzz.py [COUNT [FIRST_SEED]]"""

import sys
import time
import traceback
from unittest import mock

import numpy as np
import oracle

import mctsp
from mctsp.proof import ledger


def check_case(seed):
    """Odd seeds branch, as larger graphs do, where these small ones would be listed."""
    listed = seed % 2 == 0
    with mock.patch.object(ledger, "_is_listed", lambda *_: listed):
        _check_case(seed, listed)


def _check_case(seed, listed):
    rng = np.random.default_rng(seed)
    n = int(
        rng.choice([1, 2, 3, 4, 5, 6, 7, 8, 9], p=np.array([1, 1, 2, 2, 4, 35, 35, 17, 3]) / 100)
    )
    k, kind = int(rng.integers(1, 5)), rng.choice(oracle.KINDS + oracle.TRAPS)
    weights = oracle.instance(kind, n, k, rng.random() < 0.5, rng)
    signs = np.ones(k, dtype=int) if rng.random() < 0.5 else rng.choice([-1, 1], k)
    route = {}
    if rng.random() < 0.4 and 1 < n < 9:
        ends = zip(("start", "end"), rng.permutation(n).tolist(), strict=False)
        route = {"path": True, **{name: vertex for name, vertex in ends if rng.random() < 0.5}}
    eps = rng.choice([0.01, 0.2, 0], p=[0.8, 0.1, 0.1])
    min_ratio = [None, None, None, 0.9, 1][rng.integers(5)]
    if min_ratio == 1 and not listed and k > 2 and (n > 6 or kind == "opposed"):
        min_ratio = 0.8  # such an exact front takes seconds
    max_tours = 100_000 if rng.random() < 0.9 else int(rng.integers(1, 5))

    front = mctsp.solve(
        weights,
        eps=eps,
        sense=["max" if sign > 0 else "min" for sign in signs],
        min_ratio=min_ratio,
        max_tours=max_tours,
        seed=seed,
        **route,
    )
    values = oracle.all_values(weights, **route)
    exact = oracle.check_front(front, weights, values, signs, **route)
    thin = front.thin(int(rng.integers(1, 4)))
    oracle.check_front(thin, weights, values, signs, **route, exact=exact)
    if min_ratio is None:
        min_ratio = oracle.floor(k, oracle.is_directed(weights), eps) if signs.min() > 0 else 0
    if max_tours > 4:
        # Sums of the widest integers are rounded, so their "exact" falls a hair short.
        assert front.ratio >= min_ratio - (1e-11 if kind == "huge" else 0)
    if signs.min() > 0 and not route:
        by_the_paper = mctsp.approximate(weights, eps=eps, seed=seed)
        oracle.check_front(by_the_paper, weights, values, exact=exact)
        assert by_the_paper.ratio >= oracle.floor(k, oracle.is_directed(weights), eps)
    if front.ratio == 1 and weights.dtype.kind == "i":
        assert np.array_equal(np.unique(front.values, axis=0), exact)


def main(count=100_000, first=0):
    failures, slowest = 0, (0.0, first)
    for seed in range(first, first + count):
        began = time.perf_counter()
        try:
            check_case(seed)
        except Exception:
            failures += 1
            print(f"seed {seed}: {traceback.format_exc(-1)}", flush=True)
        slowest = max(slowest, (time.perf_counter() - began, seed))
    print(f"{count - failures} passed, {failures} failed")
    print(f"slowest: seed {slowest[1]}, {slowest[0]:.2f} s with brute force")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
