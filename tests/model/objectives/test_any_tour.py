"""`Problem.value` and `Problem.legs`, against the definitions of the oracle."""

import numpy as np
import pytest
from oracle import trade_offs

import mctsp


def drawn_tour(case, rng):
    stops = rng.permutation(case.n).tolist()
    return stops[: rng.integers(1, case.n + 1)] if case.optional else stops


@pytest.mark.parametrize("seed", range(150))
def test_any_tour_has_the_value_of_the_definitions_and_its_legs_add_up(seed):
    case = trade_offs.draw(seed, optional=seed % 2)
    if case.windows is not None:
        # The oracle defines a duration only for tours that are on time.
        case.windows[1][:] = [np.inf] * case.n
    problem = case.problem()
    tour = drawn_tour(case, np.random.default_rng(seed))
    value = problem.value(tour, path=case.path, sense=case.options()["sense"])
    error = 1e-14 * np.abs(case.windows[0]).max() if case.windows else 1e-12
    assert value.tolist() == pytest.approx(trade_offs.value_of(case, tour), rel=1e-12, abs=error)

    legs = problem.legs(tour, path=case.path)
    assert list(zip(legs["from"], legs["to"], strict=True)) == trade_offs.legs_of(case, tour)
    for each, name, total in zip(case.objectives, problem.names, value, strict=True):
        if len(tour) == 1:
            break
        if each.kind == "worst":
            assert total == (min if each.sign > 0 else max)(legs[name])
        else:
            first = case.windows[0][tour[0]] if each.kind == "finish" else 0
            assert first + sum(legs[name]) == pytest.approx(total, rel=1e-12, abs=error)


@pytest.mark.parametrize("seed", range(40))
def test_an_item_shows_its_sense_and_whether_it_is_a_path(seed):
    if seed % 2:
        case = trade_offs.draw(seed, ("worst", "prizes"), True, False, most_vertices=6)
    else:
        case = trade_offs.draw(seed, most_vertices=6)
    case.at_least = case.at_most = {}
    problem = case.problem()
    for item in mctsp.solve(problem, **case.options(), eps=0.5):
        value = problem.value(item)
        assert value.dtype == item.value.dtype
        assert value.tolist() == pytest.approx(item.value.tolist(), rel=1e-12)


def test_many_points_need_no_matrix():
    problem = mctsp.Problem(mctsp.Points(np.arange(100_000)))
    assert problem.value(np.arange(100_000)).tolist() == [199_998]
    assert "weights" not in vars(problem)


def test_a_leg_without_a_weight_is_not_counted_in_silence():
    problem = mctsp.Problem(
        [[0, 5, 9], [20, 0, 4], [None, 30, 0]], None, [*"abc"], missing="forbid"
    )
    assert problem.value(["a", "b", "c"], path=True).tolist() == [9]
    with pytest.warns(mctsp.InputWarning, match="from 'c' to 'a' is forbidden"):
        problem.value(["a", "b", "c"])
    assert mctsp.Problem([[0, np.inf], [1, 0]]).value([0, 1]).tolist() == [np.inf]


def test_an_objective_keeps_its_name_beside_the_ends_of_a_leg():
    assert mctsp.Problem({"to": [[0, 1], [2, 0]]}).legs([0, 1]).columns == ("from", "to_", "to")


def test_bad_input_is_named():
    problem = mctsp.Problem({"km": [[0, 2**62], [2**62, 0]]})
    with pytest.raises(ValueError, match="tour lacks vertex 1"):
        problem.value([0])
    with pytest.raises(TypeError, match="path"):
        problem.legs([0, 1], path="yes")
    with pytest.raises(ValueError, match="more than 64 bits"):
        problem.value([0, 1])
    with pytest.raises(ValueError, match="'home' needs windows"):
        mctsp.Problem({"km": [[0, 1], [1, 0]], "home": mctsp.Finish()}).value([0, 1])
