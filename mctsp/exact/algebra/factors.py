"""Finds the sums of exponents that cycle covers have, and a cover for any of these sums.

A cover is a factor: a set of edges that gives each vertex a prescribed degree. An undirected cover
gives each vertex two edges. For a directed one, each vertex v is split into a tail 2 v and a head
2 v + 1, which get one edge each.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import successors
from mctsp.exact.algebra.polynomial import FactorPolynomial
from mctsp.graph.rules import required_links

_DRAWS = 2  # random polynomials; a sum is missed only if all of them miss it
# What one evaluation of the polynomial costs besides the elimination.
_WORK_PER_PAIR = 10
_WORK_PER_VERTEX = 200


def work_of_sums(n: int, directed: bool, period: int) -> float:
    """The work of finding all sums. A cover for one of them takes up to n / 8 times as much."""
    # The matrix of a directed graph is half zeros, which the elimination skips.
    elimination = n**3 / 2 if directed else float(n**3)
    evaluation = elimination + _WORK_PER_PAIR * n**2 + _WORK_PER_VERTEX * n
    return _DRAWS * period * evaluation


class CoverSums:
    """The sums of an (n, n) matrix of exponents along covers, modulo `period`, a power of two."""

    def __init__(
        self, exponents: NDArray[np.int64], period: int, directed: bool, control: Control
    ) -> None:
        n = len(exponents)
        self._n = n
        self._period = period
        self._directed = directed
        self._control = control
        if directed:
            tails, heads = np.nonzero(~np.eye(n, dtype=bool))
            edges = np.column_stack([2 * tails, 2 * heads + 1])
            self._degrees = np.ones(2 * n, np.int32)
        else:
            tails, heads = np.triu_indices(n, 1)
            edges = np.column_stack([tails, heads])
            self._degrees = np.full(n, 2, np.int32)
        self._edges = edges.astype(np.int32)
        self._exponents = exponents[tails, heads]
        # Fixed seeds give the same result for the same input.
        self._seeds: Iterator[int] = itertools.count(1)

    def attained(self) -> NDArray[np.int64]:
        """The sums that covers have. None is spurious, and the chance of missing one is tiny."""
        all_edges = np.ones(len(self._edges), dtype=bool)
        terms = [self._polynomial(all_edges, self._degrees).terms() for _ in range(_DRAWS)]
        return np.flatnonzero(np.any(terms, axis=0))

    def cover_with(self, total: int) -> Vertices | None:
        """A cover with one of the attained sums, as successors. None if the run ended first.

        It chooses one edge after another, such that the rest of the sum can still be attained.
        """
        open_degrees = self._degrees.copy()
        is_available = np.ones(len(self._edges), dtype=bool)
        chosen = []
        while open_degrees.any():
            vertex = int(open_degrees.argmax())
            polynomial = self._polynomial(is_available, open_degrees)
            is_suitable = polynomial.edges_towards(total, vertex)
            if self._control.check():
                return None
            if not is_suitable.any():
                continue  # The random numbers were unlucky, and the next polynomial has new ones.
            edge = np.flatnonzero(is_available)[is_suitable.argmax()]
            chosen.append(self._edges[edge])
            total = (total - int(self._exponents[edge])) % self._period
            open_degrees[self._edges[edge]] -= 1
            has_open_ends = open_degrees[self._edges].all(axis=1)
            is_available = is_available & has_open_ends
            is_available[edge] = False
        return self._as_successors(np.array(chosen))

    def _polynomial(self, is_used: NDArray[np.bool_], degrees: Vertices) -> FactorPolynomial:
        """A new random polynomial for the factors that some of the edges form."""
        edges = self._edges[is_used]
        exponents = self._exponents[is_used]
        seed = next(self._seeds)
        return FactorPolynomial(edges, exponents, degrees, self._period, seed, self._control)

    def _as_successors(self, edges: Vertices) -> Vertices:
        if self._directed:
            edges = edges // 2
        links = required_links(edges, self._n, self._directed)
        assert links is not None  # a cover has edges
        return links[:, 0].copy() if self._directed else successors(links)
