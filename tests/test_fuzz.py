"""A seeded slice of the fuzzer, and the means by which it survives a fault."""

import os
import time
from unittest import mock

import fuzz
import fuzz_cases
import fuzz_trade_offs
import numpy as np
import oracle
import pytest
from isolation import Child, Lost
from methods import branching, tuned

import mctsp

SEEDS = [*range(240), 416]  # the last is the first with one vertex


@pytest.mark.parametrize(
    "seed",
    [1_600_076, 600_125, 4_700_059],
    ids=["a sum that is 0 on its tour", "a root that proves it all", "sums of unlike sizes"],
)
def test_methods_cope_with_degenerate_fronts(seed):
    assert fuzz.check_case(seed) == "proven"


def test_a_dominated_initial_tour_costs_the_ratio_nothing():
    assert fuzz.check_case(600_050) == "proven"


def test_random_cases():
    _, outcomes, failures = zip(*fuzz.run(SEEDS), strict=True)
    assert not any(failures), "\n".join(filter(None, failures))
    assert set(outcomes) >= {"proven", "converged", "max_tours", "refused"}
    assert outcomes.count("refused") < len(outcomes) / 10
    assert outcomes.count("stopped") < len(outcomes) / 30


@pytest.mark.parametrize("first", [fuzz_cases.CONSTRAINED, fuzz_cases.CONSTRAINED_EXACT])
def test_random_cases_with_constraints(first):
    _, outcomes, failures = zip(*fuzz.run(range(first, first + 70)), strict=True)
    assert not any(failures), "\n".join(filter(None, failures))
    assert min(outcomes.count("proven"), outcomes.count("no tour")) > 14


@pytest.mark.parametrize("first", [fuzz_cases.ORDERED, fuzz_cases.ORDERED_EXACT])
def test_random_cases_with_precedences_and_windows(first):
    _, outcomes, failures = zip(*fuzz.run(range(first, first + 150)), strict=True)
    assert not any(failures), "\n".join(filter(None, failures))
    assert min(outcomes.count("proven"), outcomes.count("no tour")) > 30


@pytest.mark.parametrize("kinds", ["WORST", "TIMES", "OPTIONAL", "ALL_KINDS"])
def test_random_cases_with_other_objectives(kinds):
    first = getattr(fuzz_trade_offs, kinds)
    _, outcomes, failures = zip(*fuzz.run(range(first, first + 60)), strict=True)
    assert not any(failures), "\n".join(filter(None, failures))
    assert outcomes.count("proven") > 40


@pytest.mark.parametrize(
    "first", [fuzz_cases.BOUNDED, fuzz_trade_offs.BOUNDED], ids=["sums", "others"]
)
def test_the_bounds_that_only_large_graphs_need(first):
    _, outcomes, failures = zip(*fuzz.run(range(first, first + 80)), strict=True)
    assert not any(failures), "\n".join(filter(None, failures))
    assert {"proven", "converged", "stopped"} <= set(outcomes)


@pytest.mark.parametrize("seed", [12_000_166, 12_001_078], ids=["prices", "costs"])
def test_lot_sizing_raises_no_warning_of_overflow(seed):
    assert fuzz.check_case(seed) in ("proven", "converged")


def test_random_cases_on_groups_of_twins():
    _, outcomes, failures = zip(
        *fuzz.run(range(fuzz_cases.TWINS, fuzz_cases.TWINS + 60)), strict=True
    )
    assert not any(failures), "\n".join(filter(None, failures))
    assert outcomes.count("proven") > 30


@pytest.mark.parametrize("first", [fuzz_cases.POINTS, fuzz_cases.SWEPT], ids=["points", "matrices"])
def test_the_methods_for_large_graphs(first):
    _, outcomes, failures = zip(*fuzz.run(range(first, first + 70)), strict=True)
    assert not any(failures), "\n".join(filter(None, failures))
    assert {"proven", "converged"} <= set(outcomes)


@pytest.mark.parametrize(
    "seed", [162, 1_010_020, 1_000_009], ids=["subnormal gains", "subnormal sums", "thin"]
)
def test_claims_that_are_tight_to_the_last_digits_verify(seed):
    assert fuzz.check_case(seed) == "proven"


@pytest.mark.parametrize(
    "seed",
    [1_501_720, 109_729, 4_103_886],
    ids=["a constant objective and no tour yet", "margins from a tiny ratio", "the widest float32"],
)
def test_extreme_scales_raise_no_warning_of_overflow(seed):
    # One of them may not enumerate, which a tiny graph's budget counts on.
    with tuned(budget=1e10):
        assert fuzz.check_case(seed) == "proven"


@pytest.mark.parametrize(
    "seed",
    [2_107_825, 1_108_842, 1_718_989],
    ids=["near ties within limits", "a far first vertex", "a ceiling within rounding"],
)
def test_branching_on_wide_integers_finishes(seed):
    with Child() as child:
        assert child.call(fuzz.SECONDS, check_by_branching, seed) == "proven"


def check_by_branching(seed):
    with branching():
        return fuzz.check_case(seed)


def test_a_tour_hidden_within_the_tolerance_costs_the_ratio_only_a_hair():
    seed = 118_112  # two sums round alike, and are about 0.27 of the tolerance apart
    assert fuzz.check_case(seed) == "converged"
    assert 1 - 2e-12 < mctsp.solve(fuzz_cases.draw(seed).weights, min_ratio=1).ratio < 1


def at_one_scale(seed):
    """The case with all its times at one scale, at which it showed a fault."""
    with (
        mock.patch("oracle.order.spread", lambda rng, shape: np.ones(shape)),
        mock.patch("oracle.order.is_shift", lambda rng: False),
    ):
        return fuzz_cases.draw(seed)


def check_by_extension(seed):
    return fuzz.check(at_one_scale(seed)._replace(branches=False), seed)


@pytest.mark.parametrize("seed", [6_010_297, 6_011_759, 6_012_304])
def test_a_far_offset_excuses_no_tour_that_rounding_has_hidden(seed):
    assert check_by_extension(seed) == "converged"


def test_a_subnormal_ratio_is_not_rounded_up():
    assert fuzz.check_case(6_023_100) == "proven"  # thinned, it is within 4.4e-324


def test_weights_that_differ_in_their_last_digit_can_be_exact():
    assert check_by_extension(6_011_156) == "proven"


def test_the_slice_has_every_size_and_dtype():
    drawn = [fuzz_cases.draw(seed).weights for seed in SEEDS]
    assert {weights.shape[1] for weights in drawn} == set(range(1, 15))
    assert {weights.dtype.name for weights in drawn} == set(oracle.DTYPES)


def test_ordered_cases_have_times_of_unlike_scales_and_half_of_them_branch():
    cases = [fuzz_cases.draw(fuzz_cases.ORDERED_EXACT + seed) for seed in range(400)]
    assert 170 < sum(case.branches for case in cases) < 230
    gaps = []
    for windows in filter(None, (case.rules.order.windows for case in cases)):
        _, latest, travel, service = windows
        sizes = [abs(times[abs(times) < np.inf]).max(initial=0) for times in (latest, travel)]
        if service.max() > 0 and min(sizes) > 0:
            gaps.append(np.log10(service.max()) - np.log10(sizes))
    assert (np.max(gaps, axis=0) > 6).all() and (np.min(gaps, axis=0) < -6).all()


def test_a_crash_a_stall_and_an_error_each_cost_one_call():
    with Child() as child:
        with pytest.raises(Lost, match="crash: exit code 3"):
            child.call(60, os._exit, 3)
        with pytest.raises(Lost, match="stall"):
            child.call(0.01, time.sleep, 60)
        with pytest.raises(ValueError, match="seven"):
            child.call(60, int, "seven")
        assert child.call(60, int, "7") == 7


def test_a_proof_may_skip_the_sums_between_no_gain_and_the_least_one():
    assert fuzz.check(at_one_scale(5_010_344), 5_010_344) == "proven"


def test_an_edge_is_fixed_by_a_profit_that_only_exact_numbers_show():
    assert fuzz.check_case(6_001_495) == "converged"


def test_a_proof_may_skip_the_sums_just_above_the_worst_one():
    assert fuzz.check_case(5_007_009) == "proven"


def test_a_light_graph_may_have_no_gain_at_all():
    assert fuzz.check_case(208_409) == "converged"


def test_covers_of_wide_integers_may_tie_within_rounding():
    assert fuzz.check_case(207_877) == "proven"


@pytest.mark.parametrize("seed", [7_001_193, 7_001_423])
def test_a_gain_far_below_the_groups_step_is_rounded_up(seed):
    assert fuzz.check_case(seed) == "proven"


def test_a_certified_run_enumerates_groups_whose_near_ties_defeat_branching():
    assert fuzz.check_case(7_301_096) == "proven"


@pytest.mark.parametrize("seed", [2_602_516, 9_600_207, 9_601_159, 9_602_699])
def test_an_enumeration_is_checked_where_negative_weights_lie_close_together(seed):
    """The front lies near the offset, and far from both the shift and 0."""
    assert fuzz.check_case(seed) in ("proven", "converged")


def test_an_enumeration_confirms_bounds_near_the_shift_when_the_front_reaches_far_from_it():
    assert fuzz.check_case(2_802_248) == "proven"


def test_a_long_lead_in_huge_units_does_not_overflow():
    assert fuzz.check_case(2_802_528) == "proven"


def test_the_groups_may_have_only_subnormal_gains_in_an_objective():
    assert fuzz.check_case(7_703_220) == "no tour"


def test_the_checker_fixes_an_edge_whose_huge_gain_a_price_cancels():
    assert fuzz.check_case(2_700_712) == "proven"
