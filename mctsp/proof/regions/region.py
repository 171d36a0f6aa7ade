"""The tours that skip some vertices and enter some sets, and what is known of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Mask, Vertices
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge
from mctsp.proof.cuts import Cuts

_ALL_BITS = 2**64 - 1
_NO_SET = np.uint64(0)


class Start(NamedTuple):
    """Where an ascent has ended, so that one for a similar target can begin there."""

    target: Floats
    direction: Floats
    vertices: Vertices
    penalties: Floats  # of the vertices
    edges: Vertices  # Those that were tight, in the graph's numbers.


class Region:
    """Its tours visit only `vertices`, which begin with the origin.

    Attributes:
        is_needed: For each of the vertices, whether all its tours visit it.
        entered: For each, the bit of the set that holds it, or 0. The tours enter every set.
        cuts: They hold for all its tours but the origin alone.
        parts: The two regions that it is split into, or none.
        stalled_at: The target for whose sake it is split.
        given_up: Targets that it has failed to refute, although it cannot be split.
    """

    def __init__(
        self,
        vertices: Vertices,
        is_needed: Mask,
        entered: NDArray[np.uint64],
        cuts: Cuts,
        starts: list[Start],
    ) -> None:
        self.vertices = vertices
        self.is_needed = is_needed
        self.entered = entered
        self.cuts = cuts
        self.starts = starts
        self.parts: list[Region] = []
        self.given_up: list[Floats] = []
        self.stalled_at: Floats | None = None

    @classmethod
    def whole(cls, graph: Graph, gauge: Gauge) -> "Region":
        assert graph.rules.optional is not None
        vertices = np.roll(np.arange(graph.n, dtype=np.int32), -graph.rules.origin)
        entered = np.zeros(graph.n, dtype=np.uint64)
        return cls(vertices, ~graph.rules.optional[vertices], entered, Cuts(gauge), [])

    @property
    def can_split(self) -> bool:
        return not self.is_needed.all() and self._used_bits() != _ALL_BITS

    def split(self, is_in_set: Mask, gauge: Gauge) -> None:
        """Splits it into the tours that enter a set, and those that skip all of that.

        The set has no needed vertex. It lies outside all entered sets, or is a proper part of one.
        """
        bit = self.entered[is_in_set][0]
        # To enter a part of a set is to enter that set, so the part takes its place.
        entered = np.where(self.entered == bit, _NO_SET, self.entered)
        if bit == _NO_SET:
            used = self._used_bits()
            bit = np.uint64(~used & (used + 1))
        entered[is_in_set] = bit
        stays = ~is_in_set
        self.parts = [
            self._part(self.vertices, self.is_needed.copy(), entered, gauge),
            self._part(self.vertices[stays], self.is_needed[stays], self.entered[stays], gauge),
        ]

    def bound_by_visits(self, axis: Floats, best_visits: Floats) -> None:
        """Adds a cut on one objective, given a bound on the tours through each vertex."""
        bounds = best_visits[self.vertices]
        of_sets = [bounds[self.entered == bit].max() for bit in np.unique(self.entered)[1:]]
        self.cuts.add(axis, min([bounds[self.is_needed].min(), *of_sets]))

    def _used_bits(self) -> int:
        return int(np.bitwise_or.reduce(self.entered))

    def _part(
        self, vertices: Vertices, is_needed: Mask, entered: NDArray[np.uint64], gauge: Gauge
    ) -> "Region":
        """The vertex of a set that has no other becomes needed, which frees its bit."""
        bits, firsts, counts = np.unique(entered, return_index=True, return_counts=True)
        alone = firsts[(counts == 1) & (bits != _NO_SET)]
        is_needed[alone] = True
        entered[alone] = _NO_SET
        cuts = Cuts(gauge)
        directions, bounds = self.cuts.arrays()
        cuts.add_all(directions[cuts.count :], bounds[cuts.count :])
        return Region(vertices, is_needed, entered, cuts, self.starts.copy())
