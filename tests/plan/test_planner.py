"""The planner gives its work to what pays, on any kind of input, and says what it did."""

import logging

import numpy as np
import oracle
import pytest
from methods import tuned, using

import mctsp
from mctsp.cli.command import main
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.alone import graph_alone
from mctsp.graph.symmetric import symmetrised_graph
from mctsp.model.instance import Instance
from mctsp.plan.focus import Reason
from mctsp.plan.job import Job
from mctsp.plan.methods import METHODS
from mctsp.plan.methods.breeding import Breeding
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.proving import LinearPrograms
from mctsp.plan.methods.summing import NewSums, Polishing
from mctsp.plan.traits import Traits

PLAIN = Traits(
    has_trade_off=True, has_limits=False, has_order=False, has_heavy_edges=False, can_branch=True
)
ORDERED = PLAIN._replace(has_order=True)


def planes(n, k=2):
    return oracle.instance("euclidean", n, k, False, np.random.default_rng(0))


def roads(n):
    """Synthetic: distances, with a detour of up to 10% in each direction."""
    detours = 1 + np.random.default_rng(1).random((2, n, n)) / 10
    return np.rint(planes(n) * detours).astype(int)


def following(method, *others):
    """The same method, but it waits for one of these to fail."""
    return type(method.__name__, (method,), {"follows": frozenset(others)})


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "method", [each for each in METHODS if each.supports(PLAIN)], ids=lambda each: each.name
)
def test_each_method_alone_raises_the_ratio_and_keeps_it_true(method, directed):
    weights = roads(30) if directed else planes(30)
    with tuned(budget=1e8):
        rivals = mctsp.solve(weights, sense="min", eps=0.001, seed=1)
    # A cut only helps once the tours lie near the hull.
    options = {"initial": rivals.tours} if method is LinearPrograms else {}
    with tuned(budget=0):
        sketch = mctsp.solve(weights, sense="min", eps=0.001, **options)
    with tuned(budget=1e8), using(following(method)):
        front = mctsp.solve(weights, sense="min", eps=0.001, **options)
    oracle.check_front(front, weights, rivals.values, -1)
    assert front.ratio > sketch.ratio


@pytest.mark.parametrize(
    "method",
    [each for each in METHODS if each.supports(ORDERED) and not each.supports(PLAIN)],
    ids=lambda each: each.name,
)
def test_each_method_for_rules_of_order_raises_the_ratio_and_keeps_it_true(method):
    weights = planes(30)
    options = {"sense": "min", "eps": 0.001, "precedences": [(v + 9, v) for v in range(1, 20, 2)]}
    with tuned(budget=0, budget_for_order=0):
        sketch = mctsp.solve(weights, **options)
    with tuned(budget=0, budget_for_order=1e8):
        rivals = mctsp.solve(weights, seed=1, **options)
        with using(method):
            front = mctsp.solve(weights, **options)
    oracle.check_front(front, weights, rivals.values, -1)
    assert front.ratio > sketch.ratio


def test_breeding_gets_a_new_chance_once_there_is_a_linear_program(caplog):
    waiting_programs = following(LinearPrograms, Breeding)
    with using(Breeding, waiting_programs), caplog.at_level(logging.DEBUG, "mctsp"):
        mctsp.solve(planes(200, 1), sense="min")
    turns = [record.args[1:3] for record in caplog.records if record.levelno == logging.DEBUG]
    first_program = turns.index((LinearPrograms.name, 0))
    assert (Breeding.name, 0) in turns[first_program:]


def test_polishing_looks_for_a_first_tour_among_few_allowed_edges():
    n, rng = 1500, np.random.default_rng(0)
    allowed, ring = rng.random((n, n)) < 2 / n, rng.permutation(n)
    allowed[ring, np.roll(ring, 1)] = True
    with using(Polishing):
        front = mctsp.solve(np.ones((n, n), int), sense="min", forbidden=~(allowed | allowed.T))
    assert (allowed | allowed.T)[front.tours[0], np.roll(front.tours[0], 1)].all()


@pytest.mark.parametrize("work_of_a_job", [10**5, 10**15])
def test_a_method_that_gains_nothing_gets_little_of_the_work(work_of_a_job):
    class Idling(Method):
        name = "idling"
        reasons = tuple(Reason)

        @classmethod
        def supports(cls, traits):
            return True

        def jobs(self, focus, effort):
            Idling.context = self.context
            while True:
                yield Job(self.idle)

        def idle(self, meter):
            while meter.work < work_of_a_job:
                meter.add(10_000)
                yield from meter.pause()

    with using(Idling, *METHODS):
        front = mctsp.solve(planes(80), sense="min", eps=0.02)
    assert front.status == "proven"
    assert 0 < Idling.context.ledger.entries["idling"].work < Idling.context.work / 10


def test_a_timed_run_ends_once_more_effort_gains_nothing():
    with using(NewSums):
        assert mctsp.solve(planes(30), sense="min", eps=0.001, time_limit=1e6).status == "converged"


def test_the_ends_of_a_road_front_are_as_good_as_single_solves():
    weights = roads(120)
    ends = mctsp.solve(weights, sense="min").values.min(axis=0)
    alone = [mctsp.solve(matrix, sense="min").values[0, 0] for matrix in weights]
    assert (ends <= 1.003 * np.array(alone)).all()


@pytest.mark.parametrize("path", [False, True])
def test_a_symmetric_objective_keeps_its_best_tour_beside_a_directed_one(path):
    skewed = oracle.instance("uniform", 150, 1, True, np.random.default_rng(0))
    weights = np.concatenate([planes(150, 1), skewed])
    front = mctsp.solve(weights, sense="min", path=path)
    alone = [mctsp.solve(matrix, sense="min", path=path).values[0, 0] for matrix in weights]
    symmetric_excess, directed_excess = front.values.min(axis=0) / alone
    assert symmetric_excess <= 1.003
    assert directed_excess <= 1.006  # About one seed in ten misses this end's optimum.
    assert front == mctsp.solve(weights, sense="min", path=path, workers=2)


def test_an_objective_alone_is_undirected_only_if_its_weights_and_the_rules_are():
    weights = np.array([planes(30)[0], roads(30)[1]])
    graph = Instance(weights, [-1, -1]).graph()
    tour = np.random.default_rng(0).permutation(30).astype(np.int32)
    alone = graph_alone(graph, 0)
    assert not alone.directed
    assert alone.tour_value(tour)[0] == graph.tour_value(tour)[0]
    assert graph_alone(graph, 1).directed
    front = mctsp.solve(weights, sense="min", required=[(0, 15)])
    assert all(tour[list(tour).index(15) - 1] == 0 for tour in front.tours)


@pytest.mark.parametrize(
    ("directed", "route"),
    [
        (False, {}),
        (False, {"path": True}),
        (False, {"path": True, "start": 3}),
        (True, {}),
        (True, {"path": True}),
    ],
    ids=str,
)
def test_an_end_is_solved_on_the_twins_that_only_its_objective_has(directed, route):
    rng = np.random.default_rng(0)
    site_of_vertex = rng.integers(0, 100, 300)
    between_sites = planes(100, k=1)[0][site_of_vertex][:, site_of_vertex]
    other = oracle.instance("uniform", 300, 1, directed, rng)[0]
    alone = mctsp.solve(between_sites, sense="min", **route)
    with tuned(budget=1e8):
        front = mctsp.solve([between_sites, other], sense="min", **route)
    assert front.values[:, 0].min() <= 1.003 * alone.values[0, 0]


def test_the_end_of_nearly_symmetric_roads_is_good_beside_a_directed_objective():
    rng = np.random.default_rng(0)
    places = rng.random((20, 2))[rng.integers(0, 20, 400)] + rng.normal(0, 0.02, (400, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    minutes = np.rint(10_000 * distances * (1 + rng.random((400, 400)) / 5)).astype(int)
    other = oracle.instance("uniform", 400, 1, True, rng)[0]
    with tuned(budget=1e8):
        alone = mctsp.solve(minutes, sense="min")
        front = mctsp.solve([minutes, other], sense="min")
    assert front.values[:, 0].min() <= 1.01 * alone.values[0, 0]


def test_three_counts_of_changeovers_give_a_whole_front():
    kinds = np.random.default_rng(0).integers(0, [[9], [6], [4]], (3, 90))
    front = mctsp.solve((kinds[:, :, None] != kinds[:, None]).astype(int), sense="min", path=True)
    assert front.values.min(axis=0).tolist() == [8, 5, 3]
    assert front.ratio > 0.9 and len(front) > 100


def test_only_a_nearly_symmetric_graph_is_symmetrised():
    graph = Instance(roads(60), [-1, -1]).graph()
    tour = np.random.default_rng(0).permutation(60).astype(np.int32)
    both_ways = graph.tour_value(tour) + graph.tour_value(tour[::-1].copy())
    assert np.allclose(
        symmetrised_graph(graph, Tuning(), Control()).tour_value(tour), both_ways / 2
    )
    skewed = oracle.instance("uniform", 60, 2, True, np.random.default_rng(0))
    assert symmetrised_graph(Instance(skewed, [-1, -1]).graph(), Tuning(), Control()) is None


@pytest.mark.parametrize("sense", ["min", ["min", "max"]], ids=str)
@pytest.mark.parametrize(
    "rules",
    [{}, {"path": True, "start": 3}, {"forbidden": [(v, v + 1) for v in range(17)]}],
    ids=["tour", "path", "forbidden"],
)
def test_what_is_proven_after_symmetrising_holds_on_the_directed_weights(rules, sense):
    weights = roads(18)
    front = mctsp.solve(weights, sense=sense, eps=0.02, certify=True, **rules)
    exact = mctsp.solve(weights, sense=sense, min_ratio=1, **rules).values
    signs = np.where(np.array(front.sense) == "max", 1, -1)
    true_ratio = ((front.values / exact[:, None]) ** signs).min(axis=2).max(axis=1).min()
    assert true_ratio >= mctsp.verify(front, weights) >= front.ratio > 0.9


def test_the_log_shows_each_turn_and_the_totals(caplog):
    mctsp.solve(planes(40), sense="min", eps=0.05)
    assert not caplog.records
    with caplog.at_level(logging.DEBUG, "mctsp"):
        mctsp.solve(planes(40), sense="min", eps=0.05)
    turns = [record for record in caplog.records if record.levelno == logging.DEBUG]
    _, *rows, total = [record.args for record in caplog.records if record.levelno == logging.INFO]
    names = [row[0] for row in rows]
    assert {"(setup)", "(corners)", "(merging)", "(result)", "new sums"} <= set(names)
    for column in range(1, 5):
        assert sum(row[column] for row in rows) == pytest.approx(total[column])
    assert total[3] == pytest.approx(sum(record.args[3] for record in turns))
    assert total[3] > 0


def test_verbose_shows_the_totals_for_that_command_only(tmp_path, capsys):
    np.save(tmp_path / "weights.npy", planes(40))
    for flags in (["--verbose"], []):
        assert (
            main(["solve", str(tmp_path / "weights.npy"), "--sense=min", "--eps=.05", *flags]) == 0
        )
        assert ("mctsp: new sums " in capsys.readouterr().err) == bool(flags)


@pytest.mark.parametrize("width", [0, 1e-3])
def test_a_tour_along_a_line_is_proven_to_go_out_and_back(width):
    places = np.random.default_rng(0).random((1200, 2)) * [1, width]
    front = mctsp.solve(mctsp.Points(places), sense="min", certify=True)
    assert front.values[0, 0] >= 2 * np.ptp(places[:, 0]) * (1 - 1e-9)
    assert mctsp.verify(front, mctsp.Points(places)) >= front.ratio > 0.99


@pytest.mark.parametrize("eps", [0.05, 1e-6])
@pytest.mark.parametrize(("n", "k"), [(6, 3), (8, 4), (12, 3)])
def test_a_small_graph_is_enumerated_where_the_search_falls_short_of_eps(n, k, eps):
    weights = np.random.default_rng(n).integers(1, 1000, (k, n, n))
    assert mctsp.solve(weights, sense="min", eps=eps).status == "proven"


@pytest.mark.parametrize("n", [24, 30])
def test_a_small_graph_gets_its_exact_front_by_default_only_if_that_has_few_tours(n):
    opposed = planes(n)
    resolved = mctsp.solve(opposed, sense="max")
    assert resolved.resolved
    assert len(resolved) < len(mctsp.solve(opposed, sense="max", min_ratio=1))

    alike = np.stack([opposed[0], 10 * opposed[0] + opposed[1]])
    assert mctsp.solve(alike, sense="min").ratio == 1
    with tuned(budget=2e8):
        assert mctsp.solve(alike, sense="min", eps=0).ratio == 1


def test_paths_are_extended_where_the_search_falls_short_of_eps():
    weights = np.random.default_rng(0).integers(1, 1000, (3, 9, 9))
    front = mctsp.solve(weights, sense="min", eps=0.001, precedences=[(1, 2), (3, 4)])
    assert front.status == "proven"
