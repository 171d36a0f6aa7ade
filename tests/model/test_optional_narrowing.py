"""Rules of order bind only the vertices that a tour visits."""

import numpy as np
import pytest
from day_graphs import all_orders, cases, in_graph
from oracle import trade_offs

import mctsp
from mctsp.core.padding import padded

N = 7
LEGS = 10 - 10 * np.eye(N, dtype=int)


def longest_tour(**options):
    front = mctsp.solve([LEGS, mctsp.Prizes()], sense="min", min_ratio=1, **options)
    return front[int(front.values[:, 1].argmax())].tour.tolist()


def deadlines(latest):
    return mctsp.Windows(0, [latest.get(v, np.inf) for v in range(N)], LEGS)


def test_the_graph_and_the_model_admit_just_the_tours_that_keep_the_rules():
    for case, instance in cases(range(30)):
        tours = list(all_orders(case))[::3]
        expected = [trade_offs.keeps_rules(case, tour) for tour in tours]
        graph = instance.graph()
        assert [graph.keeps_rules(row) for row in in_graph(instance, tours)] == expected
        rows = np.array([padded(tour, case.n) for tour in tours])
        no_limits = instance.constraints._replace(limits=())
        values = np.zeros((len(rows), instance.k))
        assert no_limits.kept_by(instance.route, rows, values).tolist() == expected


def test_a_stop_that_cannot_be_served_is_left_out():
    assert sorted(longest_tour(windows=deadlines({3: 9}), optional=True)) == [0, 1, 2, 4, 5, 6]


def test_a_cycle_of_precedences_costs_one_optional_stop():
    assert len(longest_tour(precedences=[(1, 2), (2, 3), (3, 1)], optional=[1, 2])) == N - 1


def test_a_precedence_is_not_passed_on_by_a_skipped_stop():
    tour = longest_tour(precedences=[(1, 2), (2, 3)], windows=deadlines({3: 10}), optional=[2])
    assert tour[1] == 3 and 2 not in tour and 1 in tour


def test_a_stop_that_must_precede_the_start_is_left_out():
    assert 4 not in longest_tour(precedences=[(4, 0)], optional=[4])


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"windows": deadlines({1: 9, 3: 9})}, "3 cannot be reached before 10"),
        ({"windows": deadlines({1: 10, 2: 10, 3: 10})}, "2 and 3 exclude each other"),
        ({"precedences": [(1, 2), (2, 1), (3, 4), (4, 3)]}, "cycle: [34] before [34] before"),
        ({"precedences": [(1, 0), (5, 0)]}, "5 must come before 0"),
    ],
)
def test_an_error_blames_only_stops_that_cannot_be_skipped(rules, reason):
    with pytest.raises(mctsp.NoTourError, match=reason):
        longest_tour(optional=[1], **rules)
