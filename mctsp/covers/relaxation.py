"""Solves a weighted sum over covers: fractionally for a bound, or exactly."""

import math
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.assignment import Assignment
from mctsp.covers.auction import Auction
from mctsp.covers.gadget import Gadget
from mctsp.covers.pricing import price_edges
from mctsp.covers.transport import Transport
from mctsp.graph.graph import WeightedSum

_AUCTION_FROM = 200  # vertices; below, the Hungarian method alone is faster
_WARM_UP_ACCURACY = 1e-5
_NEIGHBOURS = 8


class Relaxation(NamedTuple):
    bound: float  # no cover's weighted sum is higher
    links: Vertices
    prices: Floats
    potentials: Floats
    neighbours: Vertices
    scans: int
    work: int


class Grid(NamedTuple):
    """The blossom algorithm's whole costs: scale * min(heaviest - gain, cost_range)."""

    heaviest: float
    cost_range: float
    scale: float


def transport(
    total: WeightedSum, prices: Floats | None, control: Control, accuracy: float = 0.0
) -> Transport | None:
    """The optimum, or a solution within `accuracy` of it. None if the run ended first."""
    if total.graph.n < _AUCTION_FROM:
        assignment = Assignment(total, prices, control)
    else:
        auction = Auction(total, prices, control)
        if not auction.solve(accuracy or _WARM_UP_ACCURACY):
            return None
        if accuracy:
            return auction
        # Whole prices keep the arithmetic on whole gains exact.
        prices = np.rint(auction.prices) if total.integral else auction.prices
        assignment = Assignment(total, prices, control)
        assignment.seat(auction.favourites(prices, 0.5 * total.integral))
    return assignment if assignment.solve() else None


def relax(
    total: WeightedSum, prices: Floats | None, control: Control, accuracy: float = 0.0
) -> Relaxation | None:
    solved = transport(total, prices, control, accuracy)
    if solved is None:
        return None
    potentials = solved.potentials()
    priced = price_edges(total, potentials, _NEIGHBOURS, control)
    if priced is None:
        return None
    (bound, neighbours), n, k = priced, total.graph.n, total.graph.k
    return Relaxation(
        bound=bound,
        links=solved.links(),
        prices=solved.prices,
        potentials=potentials,
        neighbours=neighbours,
        scans=solved.scans,
        work=(solved.scans + 4 * n) * (n * (k + 3) // 4 + 40),
    )


def exact_links(total: WeightedSum, relaxed: Relaxation, control: Control) -> Vertices | None:
    """A maximum cover: the blossom algorithm on few edges, pricing others in until none helps."""
    if total.graph.directed:
        return relaxed.links
    n = total.graph.n
    ring = np.roll(np.arange(n, dtype=np.int32), -1)[:, None]  # makes the first round feasible
    edges = _distinct(
        np.vstack([_edges(part) for part in (relaxed.links, relaxed.neighbours, ring)])
    )
    lightest, heaviest = total.extremes()
    cost_range = heaviest - lightest
    while True:
        # The finest power of two at which n costs still fit an int64.
        scale = (
            2.0 ** min(math.floor(60 - math.log2(n) - math.log2(cost_range)), 1000)
            if cost_range
            else 1.0
        )
        grid = Grid(heaviest, cost_range, scale)
        solved = Gadget(total, edges, relaxed.potentials, grid, control).solve()
        if solved is None:
            return None
        links, missing = solved
        # An edge that costs more than a whole 2-factor is useless, and need not coarsen the grid.
        useful = float((heaviest - total.of_edges(_edges(links))).sum())
        if useful == 0 or (missing.max() < 0 and useful * 16 > cost_range):
            return links
        cost_range = min(cost_range, useful)
        edges = _distinct(np.vstack([edges, _edges(missing)]))


def _edges(neighbours: Vertices) -> Vertices:
    tails, columns = np.nonzero(neighbours >= 0)
    return np.column_stack([tails.astype(np.int32), neighbours[tails, columns]])


def _distinct(edges: Vertices) -> Vertices:
    """The first of each undirected edge, in order."""
    keys = edges.min(axis=1).astype(np.int64) << 32 | edges.max(axis=1)
    return edges[np.sort(np.unique(keys, return_index=True)[1])]
