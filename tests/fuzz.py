"""Random instances at every scale against the exact oracle, and their proofs against the checker.

python tests/fuzz.py [COUNT [FIRST_SEED [SECONDS_PER_CASE]]]

`check_case(seed)` runs a case in this process. fuzz_cases.py says what each seed draws.
"""

import contextlib
import re
import sys
import time
import unittest
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import fuzz_bounds
import fuzz_trade_offs
import numpy as np
import oracle
from fuzz_cases import BOUNDED, ORDERED, POINTS, TWINS, bound_of, draw, with_twins, with_windows
from isolation import Child
from methods import algebra, all_choices, branching, by_patterns, grouped, sweeping, tuned

import mctsp
from mctsp.bounds.heavy.patterns import Patterns

SECONDS = 60


def _check_bound(seed):
    case, truth = with_windows(seed)
    rng = np.random.default_rng([seed, 1])
    by_bound = bound_of(seed)
    options = {**_constrained_options(case, seed), "certify": False}
    with by_bound(rng), fuzz_bounds.sometimes_stopped(rng), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        try:
            front = _unless_refused(truth, _solve, case.given, **options)
        except mctsp.NoTourError as error:
            assert not error.proven, f"no tour: {error}, but {truth.shown(truth.rivals[0])} is one"
            return "no tour"
    if front is None:
        return "refused"
    oracle.check_limits(front, case.rules)
    oracle.check_claims(front, truth)
    return front.status


def check_case(seed):
    if seed % 7 < 3:  # The turns of so small a case would never be long enough for the background.
        with tuned(least_background_work=0):
            return _check_by_kind(seed)
    return _check_by_kind(seed)


def _check_by_kind(seed):
    if BOUNDED <= seed < fuzz_trade_offs.BOUNDED:
        return _check_bound(seed)
    if seed >= fuzz_trade_offs.WORST:
        return fuzz_trade_offs.check_case(seed)
    if seed >= TWINS:
        case, own_seed, group_of = with_twins(seed)
        with grouped(group_of, as_relaxation=seed % 4 > 0):
            return check(case, own_seed)
    return check(draw(seed), seed)


def check(case, seed):
    """Returns "refused" if the weights were, and rightly; otherwise the status."""
    is_swept = POINTS <= seed < ORDERED
    with (
        branching() if case.branches else contextlib.nullcontext(),
        sweeping(seed % 3 == 0, seed % 5 > 0) if is_swept else contextlib.nullcontext(),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore", UserWarning)
        warnings.simplefilter("error", RuntimeWarning)
        if case.rules:
            return _check_constrained(case, seed)
        truth = oracle.Truth(case.weights, case.signs, **case.route)
        outcome = _check_solve(case, truth, seed)
        if case.also == "approximate":
            _check_approximate(case, truth, seed)
        elif case.also == "covers":
            _check_covers(case, seed)
    return outcome


def _options(case, seed):
    sense = ["max" if sign > 0 else "min" for sign in case.signs]
    options = {"sense": sense, "seed": seed, "initial": case.initial, "certify": True}
    options.update(case.route, **case.goal)
    if case.branches and case.weights.shape[1] > 7:
        # A linear program cannot tell near ties apart, which is why such graphs are enumerated.
        options["callback"] = lambda progress: progress.elapsed > 2
    return options


def _solve(weights, **options):
    """Some seeds branch on an executor."""
    if options["seed"] % 8 != 5:
        return mctsp.solve(weights, **options)
    with ThreadPoolExecutor(2) as pool:
        return mctsp.solve(weights, executor=pool, workers=2, **options)


def _unless_refused(truth, function, weights, **options):
    try:
        return function(weights, **options)
    except ValueError as error:
        if truth.may_be_refused() and re.search("int64|1e300", str(error)):
            return None
        raise


def _check_solve(case, truth, seed):
    options = _options(case, seed)
    front = _unless_refused(truth, _solve, case.given, **options)
    if front is None:
        return "refused"
    oracle.check_claims(front, truth)
    _check_proof(front, case, seed)
    _check_uncertified(case, truth, options)
    if front.status == "stopped":
        return front.status
    capped = case.goal["max_tours"] < 100_000
    found = 0
    if capped and front.status == "max_tours" and len(truth.rivals) <= case.goal["max_tours"]:
        # Tours off the exact front fill the cap as well.
        found = len(mctsp.solve(case.given, **{**options, "max_tours": 100_000}))
    oracle.check_status(front, truth, **case.goal, found=found)

    with _stage("thin"):
        thin = front.thin(case.thin)
        oracle.check_claims(thin, truth)
        assert all(item in front for item in thin), "tours: not from the front"
        if len(front) > case.thin:
            goal = {**case.goal, "max_tours": case.thin}
            oracle.check_status(thin, truth, **goal, found=len(front))
        else:
            assert thin == front, "tours: changed without need"

    if case.initial is not None and not capped:
        oracle.check_initial(front, truth, case.initial)
        # Random tours are easily covered. Good ones are not, and neither are their reverses.
        tours = (
            front.tours
            if case.route.get("path")
            else np.vstack([front.tours, front.tours[:, ::-1]])
        )
        options.update(initial=tours, eps=0.5, min_ratio=0)
        with _stage("restart"):
            again = mctsp.solve(case.given, **options)
            oracle.check_claims(again, truth)
            oracle.check_initial(again, truth, tours)
    return front.status


def _constrained_options(case, seed):
    options = _options(case, seed)
    options.update(case.rules.arguments(as_pairs=seed % 2))
    if order := case.rules.order:
        windows = order.windows and mctsp.Windows(*order.windows)
        options.update(precedences=order.precedences, windows=windows)
    return options


def _check_constrained(case, seed):
    truth = oracle.constrained_truth(case.weights, case.signs, case.route, case.rules)
    options = _constrained_options(case, seed)
    try:
        front = _unless_refused(truth, _solve, case.given, **options)
    except mctsp.NoTourError as error:
        if POINTS <= seed < ORDERED and not (error.proven or case.goal["min_ratio"]):
            return "no tour"  # a sweep alone may miss the few tours within some limits
        if "callback" in options and not error.proven and "was stopped" in str(error):
            return "stopped"
        assert not len(truth.rivals), f"no tour: {error}, but {truth.shown(truth.rivals[0])} is one"
        assert error.proven or truth.doubtful or not case.goal["min_ratio"], f"no proof: {error}"
        return "no tour"
    if front is None:
        return "refused"
    for claims in (front, front.thin(case.thin)):
        oracle.check_limits(claims, case.rules)
        oracle.check_claims(claims, truth)
    _check_proof(front, case, seed)
    _check_uncertified(case, truth, options)
    if case.goal["max_tours"] == 100_000 and not truth.doubtful and front.status != "stopped":
        oracle.check_status(front, truth, **{**case.goal, "min_ratio": case.goal["min_ratio"] or 0})
        with _stage("restart"):
            options.update(initial=front, eps=0.5, min_ratio=0)
            oracle.check_initial(mctsp.solve(case.given, **options), truth, front.tours)
    return front.status


def _check_proof(front, case, seed):
    """Now and then after `thin`, which keeps the certificate."""
    checked = front.thin(case.thin) if seed % 3 == 1 else front
    assert mctsp.verify(checked, case.given) == checked.ratio


def _refuting_nothing(patterns, *arguments, refuted_beyond=Patterns.refuted_beyond):
    """A certified run still does this work, and the turns that follow depend on its count."""
    refuted_beyond(patterns, *arguments)


def _check_uncertified(case, truth, options):
    """For every tenth seed, unless the clock may end the run. Other seeds try patterns."""
    options = {**options, "certify": False}
    if options["seed"] % 10 == 7 and "callback" not in options:
        with mock.patch.object(Patterns, "refuted_beyond", _refuting_nothing):
            plain = _solve(case.given, **options)
            if options["seed"] >= ORDERED:  # With rules of order, a certified run has fewer bounds.
                oracle.check_claims(plain, truth)
                return
            # A certified run may use patterns on groups of twins, so it needs the same patch.
            certified = _solve(case.given, **{**options, "certify": True})
        same = plain.ratio == certified.ratio and np.array_equal(plain.values, certified.values)
        assert same, f"certify: {certified} in place of {plain}"
    elif options["seed"] % 5 == 3 and options["seed"] < ORDERED:
        with _stage("patterns"), branching(), by_patterns(), contextlib.suppress(mctsp.NoTourError):
            oracle.check_claims(mctsp.solve(case.given, **{**options, "min_ratio": 0}), truth)


def _check_approximate(case, truth, seed):
    if case.route or case.signs.min() < 0:
        truth = oracle.Truth(case.weights)
    eps = _number(case.goal["eps"])
    is_small = case.weights.shape[1] <= 6 and len(case.weights) <= 3 and eps >= 0.01
    method = all_choices if is_small and seed % 2 else contextlib.nullcontext
    with _stage("approximate"), method():
        front = _unless_refused(truth, mctsp.approximate, case.weights, eps=eps, seed=seed)
        if front is not None:
            oracle.check_claims(front, truth)
            oracle.check_status(front, truth, eps)


def _check_covers(case, seed):
    weights, eps = case.weights, _number(case.goal["eps"])
    truth, directed = oracle.Truth(weights), oracle.is_directed(weights) or seed % 3 == 0
    with _stage("cycle_cover"):
        cover = _unless_refused(truth, mctsp.cycle_cover, weights[0], directed=directed)
        if cover is not None:
            oracle.check_covers([cover], weights[:1], directed)
    method = (contextlib.nullcontext, by_patterns, algebra, algebra)[seed % 4]
    with _stage("cover_front"), method():
        covers = _unless_refused(truth, mctsp.cover_front, weights, eps=eps, directed=directed)
        if covers is not None:
            oracle.check_covers(covers, weights, directed, eps)


def _number(eps):
    return 0.01 if eps is None else eps


@contextlib.contextmanager
def _stage(name):
    try:
        yield
    except AssertionError as error:
        raise AssertionError(f"{name} {error}") from error


def run(seeds, seconds=SECONDS):
    """Yields each seed with its outcome, or with None and what went wrong."""
    with Child() as child:
        for seed in seeds:
            try:
                yield seed, child.call(seconds, check_case, seed), None
            except unittest.SkipTest:
                raise
            except Exception as error:
                yield seed, None, f"seed {seed}: {type(error).__name__}: {error} [{draw(seed)}]"


def main(count=20_000, first=0, seconds=SECONDS):
    outcomes, slowest = Counter(), (0.0, first)
    began = last = time.perf_counter()
    for seed, outcome, failure in run(range(first, first + count), seconds):
        outcomes[outcome or "FAILED"] += 1
        if failure:
            print(failure, flush=True)
        now = time.perf_counter()
        slowest, last = max(slowest, (now - last, seed)), now
    print(", ".join(f"{times} {outcome}" for outcome, times in outcomes.most_common()))
    print(f"{last - began:.0f} s; slowest: seed {slowest[1]}, {slowest[0]:.2f} s")
    return int("FAILED" in outcomes)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
