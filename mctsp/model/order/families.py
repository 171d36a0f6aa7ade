"""The families of jobs: twins, which have the same arcs and open at the same time."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph

_SAMPLED_VERTICES = 16  # Most graphs show on the arcs to so many that they have no twins.
_LEAST_TWIN_SHARE = 0.25  # With fewer twins than this share of the vertices, little is spared.


class Families(NamedTuple):
    """The origin is the first family, and is alone in it."""

    jobs: Vertices  # By family, and within one by when they have to end.
    firsts: Vertices  # Where each family begins in `jobs`, and where the last one ends.

    @property
    def size(self) -> int:
        return len(self.firsts) - 1

    def members(self) -> list[Vertices]:
        return np.split(self.jobs, self.firsts[1:-1])

    def of_vertices(self) -> Vertices:
        families = np.empty_like(self.jobs)
        families[self.jobs] = np.repeat(np.arange(self.size), np.diff(self.firsts))
        return families

    def least_between(self, matrix: Floats) -> Floats:
        """The least entry from each family to each. It is inf within one that has a single job."""
        blocks = matrix[self.jobs][:, self.jobs].astype(float)
        np.fill_diagonal(blocks, np.inf)
        rows = np.minimum.reduceat(blocks, self.firsts[:-1], axis=0)
        least: Floats = np.minimum.reduceat(rows, self.firsts[:-1], axis=1)
        return least

    def changeovers(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Splits a matrix into what every entry into a family takes, and what a change adds.

        No arc takes less than the sum of the two. The second is 0 within a family.
        """
        least = self.least_between(matrix)
        within = np.where(np.diff(self.firsts) > 1, least.diagonal(), 0)
        added = least - within
        np.fill_diagonal(added, 0)
        return within, added


def families_of(graph: Graph) -> Families | None:
    """Returns None if there are few twins, or if other rules or due dates tell them apart."""
    order = graph.rules.order
    assert order is not None
    if order.timing is None or graph.rules.schedule is not None or order.has_partners:
        return None
    sample = np.arange(0, graph.n, graph.n // _SAMPLED_VERTICES + 1, dtype=np.int32)
    if not _has_many_twins(_signatures(graph, sample)):
        return None
    signatures = _signatures(graph, np.arange(graph.n, dtype=np.int32))
    if not _has_many_twins(signatures):
        return None
    _, latest, service, _ = order.timing
    jobs = np.lexsort([order.precedes.sum(axis=0), latest + service, signatures])
    _, firsts = np.unique(signatures[jobs], return_index=True)
    return Families(jobs.astype(np.int32), np.append(firsts, graph.n).astype(np.int32))


def _signatures(graph: Graph, others: Vertices) -> Floats:
    """A number for each vertex, which twins share: a random sum over its arcs with the others."""
    order = graph.rules.order
    assert order is not None and order.timing is not None
    random = np.random.default_rng(0)
    signatures = order.timing.earliest * random.random()
    for matrix in (*graph.matrices, -order.timing.travel):
        for rows in (matrix, matrix.T):
            arcs = rows[:, others].astype(float)
            # A vertex stands to itself as to a twin, which is by its best arc.
            own_rows = rows[others].astype(float)
            own_rows[:, order.origin] = -np.inf
            own_rows[np.arange(len(others)), others] = -np.inf
            arcs[others, np.arange(len(others))] = own_rows.max(axis=1)
            signatures += (arcs * random.random(len(others))).sum(axis=1)
    signatures[order.origin] = -np.inf
    return signatures


def _has_many_twins(signatures: Floats) -> bool:
    return len(np.unique(signatures)) <= (1 - _LEAST_TWIN_SHARE) * len(signatures)
