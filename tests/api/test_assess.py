"""`assess` and `front[rows]` never claim more than brute force finds."""

import numpy as np
import pytest
from oracle import trade_offs

import mctsp

KM = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
TOLL = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]


def true_ratio(case, front, values):
    signs = np.array([each.sign for each in case.objectives])
    edges = case.n - 1 if case.path else case.n
    zeros = front.offsets * [edges if each.kind == "sum" else 1 for each in case.objectives]
    ours, theirs = np.broadcast_arrays((front.values - zeros)[None], (values - zeros)[:, None])
    above, below = np.where(signs > 0, ours, theirs), np.where(signs > 0, theirs, ours)
    ratios = np.divide(above, below, out=np.ones(above.shape), where=below > above)
    return ratios.min(axis=2).max(axis=1).min()


def check_assessment(seed, folder):
    """Assesses some random tours, and chooses some rows of a front that was saved."""
    rng = np.random.default_rng(seed)
    kinds = trade_offs.KINDS if seed % 4 else ()
    case = trade_offs.draw(seed, kinds, optional=seed % 3 == 0, most_vertices=6)
    tours = list(trade_offs.all_tours(case))
    values = np.array([trade_offs.value_of(case, tour) for tour in tours], float)
    counting = np.flatnonzero(trade_offs.within_limits(case, values, -trade_offs.TOLERANCE))
    if len(counting) == 0:
        return
    problem = case.problem()
    own = [tours[row] for row in rng.choice(counting, rng.choice([1, 3, 30]))]
    aim = [{"eps": 0.5}, {}, {"min_ratio": 1}][rng.integers(3)]
    front = mctsp.assess(own, problem, **case.options(), **aim, certify=True)

    sizes = np.array([trade_offs._size(case, values, i) for i in range(len(case.objectives))])
    is_whole = front.values.dtype.kind == "i"
    errors = np.zeros(len(sizes)) if is_whole else trade_offs.TOLERANCE * sizes
    assert {tuple(item.tour.tolist()) for item in front} <= set(own)
    trade_offs.check_tours(case, front, errors)
    if "min_ratio" in aim and is_whole:
        assert front.ratio == pytest.approx(true_ratio(case, front, values[counting]), abs=1e-9)

    mctsp.solve(problem, **case.options(), **aim, certify=True).save(folder / "front.mctsp")
    loaded = mctsp.load(folder / "front.mctsp")
    for claim in (front, front[-1:], loaded[rng.integers(len(loaded), size=2)]):
        trade_offs.check_claims(case, claim, values[counting], errors)
        assert mctsp.verify(claim, problem, directed=case.options()["directed"]) == claim.ratio


@pytest.mark.filterwarnings("ignore:the weight")
@pytest.mark.parametrize("seed", range(30))
def test_no_claim_is_more_than_brute_force_finds(seed, tmp_path):
    check_assessment(seed, tmp_path)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_proof_by_branching_carries_over(sense, prover):
    weights = np.random.default_rng(0).integers(1, 100, (2, 8, 8))
    exact = mctsp.solve(weights, sense=sense, min_ratio=1)
    whole = mctsp.assess(exact.tours[::-1], weights, sense=sense, min_ratio=1, certify=True)
    assert (whole.values == exact.values).all() and whole.status == "proven"
    assert mctsp.verify(whole, weights) == 1 and not whole.margins.any()

    half = mctsp.assess(exact[::2], weights, sense=sense, min_ratio=1, certify=True)
    assert mctsp.verify(half, weights) == pytest.approx(exact[::2].ratio)
    assert half.ratio < 1 and half.status == "converged"
    assert len(mctsp.assess(exact, weights, sense=sense, max_tours=2)) == 2


def test_integers_that_floats_cannot_tell_apart_are_not_called_exact():
    weights = np.array([KM, TOLL]) + 2**60
    front = mctsp.solve(weights, sense="min")
    assert len(front) == 3 and front[:1].ratio < 1
    assert mctsp.assess([0, 1, 2, 3], weights[0], sense="min").ratio < 1


def test_tours_may_be_labels_and_begin_anywhere():
    for labels in ([*"abcd"], [4, 3, 2, 1], [(0, 0), (0, 1), (1, 0), (1, 1)]):
        problem = mctsp.Problem(KM, labels=labels)
        front = mctsp.assess([labels[i] for i in (3, 2, 0, 1)], problem, sense="min")
        assert front.tours.tolist() == [[0, 1, 3, 2]] and front.ratio == 1


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"forbidden": [(1, 2)]}, "takes a forbidden edge"),
        ({"required": [(1, 3)]}, "lacks a required edge"),
        ({"precedences": [(3, 2)]}, "breaks a precedence"),
        ({"windows": mctsp.Windows(None, {3: 4}, KM)}, "misses a time window"),
        ({"at_most": [10]}, r"breaks a limit, with the values \[11\]"),
    ],
)
def test_a_tour_that_breaks_a_rule_is_named(rule, fault):
    with pytest.raises(ValueError, match=f"no given tour keeps the constraints: tour 0 {fault}"):
        mctsp.assess([0, 1, 2, 3], KM, sense="min", **rule)
    with pytest.warns(mctsp.InputWarning, match=f"left out 1 of 2 .*: tour 1 {fault}"):
        assert mctsp.assess([[0, 1, 3, 2], [0, 1, 2, 3]], KM, sense="min", **rule).ratio == 1


@pytest.mark.parametrize(
    ("tours", "options", "error", "message"),
    [
        ([], {}, ValueError, "holds no tour"),
        (None, {}, TypeError, "tours must hold tours or fronts"),
        ([0, 1, 1, 2], {}, ValueError, "tour 0 holds vertex 1 more than once"),
        ([*"abc"], {}, ValueError, "a tour lacks the vertex 'd'"),
        ([*"abcde"], {}, ValueError, "a tour has the vertex 'e', which the weights lack"),
        ([*"abca"], {}, ValueError, "has 'a' more than once"),
        ([0, 1], {"optional": ["d"]}, ValueError, "skips a stop that is not optional"),
        ([*"abcd"], {"sens": "min"}, TypeError, r"assess\(\) got .* 'sens'"),
    ],
)
def test_bad_input_is_named(tours, options, error, message):
    with pytest.raises(error, match=message):
        mctsp.assess(tours, mctsp.Problem(KM, labels=[*"abcd"]), **options)


def test_rows_are_a_slice_a_mask_or_a_list():
    front = mctsp.solve([KM, TOLL], sense="min")
    assert front[:] == front and front[np.int64(1)] == front[np.array(1)] == list(front)[1]
    ends = front[::2]
    assert ends.values.tolist() == [[6, 19], [13, 9]] and ends.ratio == pytest.approx(11 / 13)
    for rows in ([2, 0, 2], [-1, 0], np.array([0, 2]), front.values[:, 0] != 11, range(0, 3, 2)):
        assert front[rows] == ends


@pytest.mark.parametrize(
    ("rows", "error", "message"),
    [
        (slice(0), ValueError, "at least one tour"),
        ([False] * 3, ValueError, "at least one tour"),
        ([True], IndexError, "1 entries, for 3 tours"),
        ([3], IndexError, "no row 3"),
        ([0.5], TypeError, "must be an integer"),
        ((0, 1), TypeError, "must be an integer"),
    ],
)
def test_bad_rows_are_named(rows, error, message):
    with pytest.raises(error, match=message):
        mctsp.solve([KM, TOLL], sense="min")[rows]


def test_a_missed_window_is_named_with_its_times():
    minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
    windows = mctsp.Windows("8:00", {"c": "8:20"}, "minutes")
    problem = mctsp.Problem({"minutes": minutes}, labels=[*"abc"], windows=windows)
    with pytest.raises(ValueError, match="reaches 'c' at 8:25, and that closes at 8:20"):
        mctsp.assess([*"abc"], problem, sense="min")
