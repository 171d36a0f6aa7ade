"""Moats and the tree of regions, against every tour of small graphs."""

import itertools
import os
import warnings

import fuzz_trade_offs
import numpy as np
import pytest
from day_graphs import in_graph, instance_of
from methods import branching, finished, using
from oracle import trade_offs

import mctsp
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.plan.methods.regions import MoatsInRegions
from mctsp.plan.methods.skipping import AddingAndDropping, ChoosingStops
from mctsp.proof.regions.attempt import Attempt
from mctsp.proof.regions.region import Region
from mctsp.proof.regions.tree import RegionTree, has_regions
from mctsp.proof.state import ProofState
from mctsp.run.report import TINY
from mctsp.search.optional.steps import usual_steps

CASE_COUNT = int(os.environ.get("MCTSP_REGION_CASES", "15"))


def drawn_graphs():
    """The fuzzer's cases, at all its scales, that have regions."""
    for seed in itertools.count(fuzz_trade_offs.OPTIONAL):
        case = fuzz_trade_offs.draw(seed)
        if case.n <= TINY or case.windows is not None or case.precedences:
            continue
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                instance = instance_of(case.problem(), **case.options())
        except mctsp.NoTourError:
            continue
        graph = instance.graph()
        if graph.k > 1 and has_regions(graph):
            yield case, instance, graph


@pytest.fixture(scope="module")
def listed():
    """Graphs, each with its tours as masks of their stops, and with their values."""
    result = []
    for case, instance, graph in itertools.islice(drawn_graphs(), CASE_COUNT):
        tours = in_graph(instance, trade_offs.all_tours(case))
        visits = (tours[:, :, None] == np.arange(graph.n)).any(axis=1)
        result.append((case, graph, visits, np.array([graph.tour_value(tour) for tour in tours])))
    return result


def few_neighbours(graph, rng):
    """These are poor, so that the check has to find most edges."""
    return rng.integers(graph.n, size=(graph.n, 1)).astype(np.int32)


def belongs_to(region, visits):
    within = visits[:, region.vertices]
    belongs = (within.sum(axis=1) == visits.sum(axis=1)) & within[:, region.is_needed].all(axis=1)
    for bit in set(region.entered.tolist()) - {0}:
        belongs &= within[:, region.entered == bit].any(axis=1)
    return belongs


def random_set(region, rng):
    is_open = ~region.is_needed
    bit = rng.choice(region.entered[is_open])
    candidates = rng.permutation(np.flatnonzero(is_open & (region.entered == bit)))
    most = len(candidates) - (bit != 0)
    return np.isin(np.arange(len(region.vertices)), candidates[: rng.integers(most) + 1])


def test_parts_share_out_the_tours_and_their_cuts_hold(listed):
    rng = np.random.default_rng(0)
    tight_cuts = 0
    for _, graph, visits, values in listed:
        proof = ProofState(graph, Control())
        sizes = usual_steps(graph).sizes
        waiting = [Region.whole(graph, proof.by_ratio.gauge)]
        while waiting:
            region = waiting.pop()
            inside = values[belongs_to(region, visits) & (visits.sum(axis=1) > 1)]
            target = values[rng.integers(len(values))] + sizes * rng.random(graph.k)
            attempt = Attempt(proof, region, target, few_neighbours(graph, rng), sizes)
            finished(attempt.steps(Meter()))
            for direction, bound in attempt.cuts:
                best = (inside @ direction).max(initial=-np.inf)
                assert best <= bound
                tight_cuts += bound - best < 0.01 * abs(best)
            region.starts.append(attempt.start)
            if region.can_split:
                is_own = attempt.far_set is not None and rng.random() < 0.3
                region.split(
                    attempt.far_set if is_own else random_set(region, rng), proof.by_ratio.gauge
                )
                counts = sum(belongs_to(part, visits).astype(int) for part in region.parts)
                assert (counts == belongs_to(region, visits)).all()
                waiting += region.parts
    assert tight_cuts > len(listed)


def test_the_tree_refutes_no_value_of_a_tour_but_most_far_above(listed):
    rng = np.random.default_rng(1)
    refuted_shares = []
    for _, graph, _, values in listed:
        proof = ProofState(graph, Control())
        sizes = usual_steps(graph).sizes
        chosen = values[np.argsort(values @ (1 / sizes))[-5:]]
        targets = np.vstack([chosen, chosen + sizes, values[rng.integers(len(values), size=5)]])
        tree = RegionTree(proof, sizes)
        tree.aim_at(targets)
        while attempt := tree.next_attempt([], few_neighbours(graph, rng)):
            finished(attempt.steps(Meter()))
            tree.book(attempt)
        is_reached = (values >= targets[:, None]).all(axis=2).any(axis=1)
        is_open = proof.cuts.undecided(targets)
        if graph.rules.at_most is None:
            assert is_open[is_reached].all()
        refuted_shares += (~is_open[~is_reached]).tolist()
    assert np.mean(refuted_shares) > 0.7


def test_fronts_proven_by_regions_hold_against_all_tours(listed):
    for case, *_ in listed:
        with branching(), using(MoatsInRegions, ChoosingStops), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            trade_offs.check_case(case, eps=0.05)


@pytest.mark.parametrize("ends", [{}, {"path": True, "start": 0}])
def test_regions_prove_the_short_end_where_far_stops_pay_most(ends):
    points = np.random.default_rng(2).random((60, 2))
    prizes = 1 + (99 * np.linalg.norm(points - points[0], axis=1)).astype(int)
    weights = {"length": mctsp.Points(points), "prizes": mctsp.Prizes(prizes)}
    with using(MoatsInRegions, ChoosingStops, AddingAndDropping):
        front = mctsp.solve(weights, sense="min", optional=True, eps=0.1, **ends)
    assert front.ratio >= 0.9
