"""The sums of exponents that cycle covers have, and a cover for each of them.

An undirected cover gives each vertex two edges. A directed one gives one edge to each vertex's
tail, numbered 2 v, and one to its head, 2 v + 1.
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

_DRAWS = 2  # a sum is missed only if each of them misses it


def work_of_sums(n: int, directed: bool, period: float) -> float:
    """Finding a cover for one of them takes up to n / 8 times as much."""
    return _DRAWS * period * (n**3 / (2 if directed else 1) + 10 * n**2 + 200 * n)


class CoverSums:
    """`exponents` has one number per edge, and sums count modulo `period`, a power of two."""

    def __init__(
        self, exponents: NDArray[np.int64], period: int, directed: bool, control: Control
    ) -> None:
        n = len(exponents)
        self._n, self._period, self._directed, self._control = n, period, directed, control
        if directed:
            tails, heads = np.nonzero(~np.eye(n, dtype=bool))
            edges, self._degrees = (2 * tails, 2 * heads + 1), np.ones(2 * n, np.int32)
        else:
            tails, heads = np.triu_indices(n, 1)
            edges, self._degrees = (tails, heads), np.full(n, 2, np.int32)
        self._edges = np.column_stack(edges).astype(np.int32)
        self._exponents = exponents[tails, heads]
        # Fixed seeds give the same result for the same input.
        self._seeds: Iterator[int] = itertools.count(1)

    def attained(self) -> NDArray[np.int64]:
        """The sums. Each one is real, and each real one is there but for a tiny chance."""
        everything = np.ones(len(self._edges), dtype=bool)
        terms = [self._polynomial(everything, self._degrees).terms() for _ in range(_DRAWS)]
        return np.flatnonzero(np.any(terms, axis=0))

    def cover_with(self, total: int) -> Vertices | None:
        """Fixes one edge after another, for a sum that is attained. None if the run ended."""
        degrees, free = self._degrees.copy(), np.ones(len(self._edges), dtype=bool)
        chosen = []
        while degrees.any():
            marked = self._polynomial(free, degrees).edges_towards(total, int(degrees.argmax()))
            if self._control.check():
                return None
            if not marked.any():
                continue  # the draw was unlucky
            edge = np.flatnonzero(free)[marked.argmax()]
            chosen.append(self._edges[edge])
            total = (total - int(self._exponents[edge])) % self._period
            degrees[self._edges[edge]] -= 1
            free &= degrees[self._edges].all(axis=1)
            free[edge] = False
        return self._as_successors(np.array(chosen))

    def _polynomial(self, used: NDArray[np.bool_], degrees: Vertices) -> FactorPolynomial:
        edges, exponents = self._edges[used], self._exponents[used]
        seed = next(self._seeds)
        return FactorPolynomial(edges, exponents, degrees, self._period, seed, self._control)

    def _as_successors(self, edges: Vertices) -> Vertices:
        links = required_links(edges // 2 if self._directed else edges, self._n, self._directed)
        assert links is not None  # a cover has edges
        return links[:, 0].copy() if self._directed else successors(links)
