"""Maximises a weighted sum over cycle covers: fractionally for a bound, or exactly."""

import math
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import DEFAULT_TUNING, Tuning
from mctsp.covers.assignment import Assignment
from mctsp.covers.auction import Auction
from mctsp.covers.balancing import balanced_prices, rivalry
from mctsp.covers.gadget import Gadget
from mctsp.covers.pricing import price_edges
from mctsp.covers.transport import Transport
from mctsp.graph.graph import WeightedSum

_WARM_UP_ACCURACY = 1e-5  # of an auction that only finds starting prices for the Hungarian method
_OTHER_PASSES = 4  # what a relaxation does besides its scans, in passes over all edges
_WORK_PER_SCAN = 40  # beyond that for the row's entries
_LISTING_SPEEDUP = 3  # An auction only reads a row, where the Hungarian method writes distances.
_WORK_PER_LIST = 100  # of ranking a row's best columns
_BIDS_WORK = 400  # of the bids that one such list serves
_COST_BITS = 60  # that a sum of n costs may take, which leaves room in an int64 for the duals
_LARGEST_EXPONENT = 1000  # keeps the scale of tiny costs a finite float
_WORTHWHILE_REFINEMENT = 16  # a grid that would be so many times finer is worth another round


class Relaxation(NamedTuple):
    """A maximum cover if the graph is directed, and else a maximum fractional 2-factor."""

    bound: float  # no cover's weighted sum is higher
    links: Vertices  # (n, 2), as `Transport.links` gives them
    prices: Floats  # the columns' duals, from which a similar sum is solved sooner
    potentials: Floats  # the vertices' duals, which prove the bound
    neighbours: Vertices  # for each vertex, the other ends of its edges of least reduced cost
    scans: int  # how often the solver has read a whole row of gains
    work: int


class Grid(NamedTuple):
    """Turns gains into the blossom algorithm's costs: scale * min(heaviest - gain, cost_range)."""

    heaviest: float
    cost_range: float
    scale: float


def transport(
    total: WeightedSum,
    prices: Floats | None,
    control: Control,
    accuracy: float = 0.0,
    tuning: Tuning = DEFAULT_TUNING,
) -> Transport | None:
    """The optimum, or a solution within `accuracy` of it. None if the run ended first."""
    if total.graph.n < tuning.auction_from_vertices:
        assignment = Assignment(total, prices, control)
        return assignment if assignment.solve() else None
    auction = Auction(total, prices, control)
    if accuracy != 0:
        return auction if auction.solve(accuracy) else None
    if not auction.solve(_WARM_UP_ACCURACY):
        return None
    assignment = _assignment_after(auction, total, control)
    return assignment if assignment.solve() else None


def _assignment_after(auction: Auction, total: WeightedSum, control: Control) -> Assignment:
    """The Hungarian method, set up to begin where an auction has ended."""
    if total.integral:
        # Whole prices keep the arithmetic on whole gains exact.
        prices = np.rint(auction.prices)
        drift = 0.5
    else:
        prices = auction.prices
        drift = 0.0
    assignment = Assignment(total, prices, control)
    assignment.assign_greedily(auction.best_columns_at(prices, drift))
    return assignment


def relax(
    total: WeightedSum,
    prices: Floats | None,
    control: Control,
    accuracy: float = 0.0,
    tuning: Tuning = DEFAULT_TUNING,
) -> Relaxation | None:
    """Solves the relaxation, and lists each vertex's candidates. None if the run ended first."""
    n = total.graph.n
    scans = 0
    # An exact cover of whole gains needs whole prices.
    if accuracy != 0 and _lacks_balance(total, prices, tuning):
        prices = balanced_prices(total, prices, tuning.balancing_sweeps, control)
        scans = tuning.balancing_sweeps * n
    solved = transport(total, prices, control, accuracy, tuning)
    if solved is None:
        return None
    scans += solved.scans
    potentials = solved.potentials()
    priced = price_edges(total, potentials, tuning.cover_candidates, control)
    if priced is None:
        return None
    bound, neighbours = priced
    return Relaxation(
        bound=bound,
        links=solved.links(),
        prices=solved.prices,
        potentials=potentials,
        neighbours=neighbours,
        scans=scans,
        work=_work_of(scans, isinstance(solved, Auction), n, total.graph.k),
    )


def _lacks_balance(total: WeightedSum, prices: Floats | None, tuning: Tuning) -> bool:
    """Whether the graph is undirected, and most of its rows want the same few columns."""
    rows = tuning.rivalry_rows
    if total.graph.directed or total.graph.n < rows:
        return False
    return rivalry(total, prices, rows) > tuning.most_rivalry


def _work_of(scans: int, is_auction: bool, n: int, k: int) -> int:
    # An entry of a row takes one unit of work, and a quarter more for each further objective.
    entries_work = n * (k + 3) // 4
    rows = scans + _OTHER_PASSES * n
    if is_auction:
        return rows * (entries_work // _LISTING_SPEEDUP + _WORK_PER_LIST) + scans * _BIDS_WORK
    return rows * (entries_work + _WORK_PER_SCAN)


def exact_links(total: WeightedSum, relaxed: Relaxation, control: Control) -> Vertices | None:
    """The links of a maximum cover, or None if the run ended first.

    The blossom algorithm runs on few edges, and others are priced in until none of them helps.
    """
    if total.graph.directed:
        return relaxed.links
    n = total.graph.n
    edges = _first_edges(relaxed, n)
    lightest, heaviest = total.extremes()
    cost_range = heaviest - lightest
    while True:
        grid = Grid(heaviest, cost_range, _finest_scale(cost_range, n))
        solved = Gadget(total, edges, relaxed.potentials, grid, control).solve()
        if solved is None:
            return None
        links, missing = solved
        # The links hold each edge twice, so this is twice the cost of the 2-factor. An edge that
        # costs more is in no better one, and need not coarsen the grid.
        useful_range = float((heaviest - total.of_edges(_edges(links))).sum())
        if useful_range == 0:
            return links
        lacks_no_edge = missing.max() < 0
        if lacks_no_edge and useful_range * _WORTHWHILE_REFINEMENT > cost_range:
            return links
        cost_range = min(cost_range, useful_range)
        edges = _distinct(np.vstack([edges, _edges(missing)]))


def _first_edges(relaxed: Relaxation, n: int) -> Vertices:
    """The relaxation's edges and neighbours, and one tour, so that a 2-factor exists among them."""
    tour = np.roll(np.arange(n, dtype=np.int32), -1)[:, None]
    edges = np.vstack([_edges(relaxed.links), _edges(relaxed.neighbours), _edges(tour)])
    return _distinct(edges)


def _finest_scale(cost_range: float, n: int) -> float:
    """The largest power of two by which n costs can be scaled and still add up in an int64."""
    if cost_range == 0:
        return 1.0
    exponent = math.floor(_COST_BITS - math.log2(n) - math.log2(cost_range))
    return 2.0 ** min(exponent, _LARGEST_EXPONENT)


def _edges(neighbours: Vertices) -> Vertices:
    """One row (u, v) for each v in `neighbours[u]` that is not -1."""
    tails, columns = np.nonzero(neighbours >= 0)
    return np.column_stack([tails.astype(np.int32), neighbours[tails, columns]])


def _distinct(edges: Vertices) -> Vertices:
    """The first occurrence of each undirected edge, in their order."""
    lower_ends = edges.min(axis=1).astype(np.int64)
    keys = (lower_ends << 32) | edges.max(axis=1)
    _, firsts = np.unique(keys, return_index=True)
    return edges[np.sort(firsts)]
