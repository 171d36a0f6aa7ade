"""The sizes by which a search with optional stops compares objectives, and sets its heat."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind

_SAMPLED_VERTICES = 64
# The ranks of a good edge at a vertex and of a poor one. The very best may only close a path.
_GOOD_RANK = 1
_POOR_RANK = 7
_LEAST_STEP_SHARE = 1e-9  # of the largest gain, which keeps every rate finite


class UsualSteps(NamedTuple):
    sizes: Floats  # By how much one more stop usually changes each objective.
    reordering: float  # How many such steps lie between a good edge and a poor one, at most 1.

    @property
    def rates(self) -> Floats:
        return 1 / self.sizes


def usual_steps(graph: Graph) -> UsualSteps:
    sizes = []
    shares = []
    for objective, scale in enumerate(graph.scales):
        visit, spacing = _visit_and_spacing(graph, objective)
        size = max(visit, spacing, _LEAST_STEP_SHARE * scale.largest)
        sizes.append(size if size > 0 else 1.0)
        if scale.kind == Kind.SUM and spacing > 0:
            shares.append(spacing / size)
    return UsualSteps(np.array(sizes), max(shares, default=1.0))


def _visit_and_spacing(graph: Graph, objective: int) -> tuple[float, float]:
    """The mean distances of a vertex's good edge from its loop, and from its poor edge."""
    matrix = graph.matrices[objective]
    visits = []
    spacings = []
    for v in range(0, graph.n, graph.n // _SAMPLED_VERTICES + 1):
        gains = graph.gains_from(objective, v)
        best_first = np.sort(gains[gains > -np.inf])[::-1]
        if len(best_first) == 0 or v == graph.rules.origin:
            continue
        if graph.scales[objective].kind == Kind.PRIZES:
            visits.append(best_first.mean())
            continue
        good, poor = best_first.take([_GOOD_RANK, _POOR_RANK], mode="clip")
        visits.append(abs(good - matrix[v, v]))
        spacings.append(good - poor)
    return _mean(visits), _mean(spacings)


def _mean(numbers: list[float]) -> float:
    return float(np.mean(numbers)) if numbers else 0.0
