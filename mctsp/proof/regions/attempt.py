"""One ascent of the moats in a region, until they refute a target or stall."""

import numpy as np

from mctsp.bounds.optional.ascent import MoatAscent
from mctsp.core.arrays import Array, Floats, Mask, Vertices
from mctsp.core.constants import BEYOND, LEAST_DIVISOR
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.proof.regions.region import Region, Start
from mctsp.proof.regions.splitting import SetChooser
from mctsp.proof.state import ProofState

_GREATEST_DISTANCE = 2.0  # between two targets
_BYTES_PER_VERTEX = 1000

# Counted work.
_SETUP_WORK = 150_000
_CHECK_WORK = 30_000


def lengths_of(graph: Graph) -> Mask:
    """A mask of the objectives that are sums over edges, and that no edge improves."""
    return np.array([scale.kind == Kind.SUM and scale.negative for scale in graph.scales])


class Attempt:
    """It only reads the region. `sizes` are those of a usual step in each objective.

    The target must limit one of the lengths.

    Attributes:
        cuts: The directions and bounds that it has proven for the region.
        start: Where it has ended, or None before that.
        far_set: If it has stalled, the set on which to split the region, if that can be done.
        work: All that it has taken, or 0 before its end.
    """

    def __init__(
        self, proof: ProofState, region: Region, target: Floats, neighbours: Vertices, sizes: Floats
    ) -> None:
        self.region = region
        self.target = target
        self.cuts: list[tuple[Floats, float]] = []
        self.start: Start | None = None
        self.work = 0
        self.far_set: Mask | None = None
        self._graph = proof.graph
        self._tuning = proof.tuning
        self._control = proof.control
        self._neighbours = neighbours
        self._sizes = sizes

    def steps(self, meter: Meter) -> Steps[None]:
        region = self.region
        meter.memory = _BYTES_PER_VERTEX * len(region.vertices)
        with meter.unsplit_step():
            ascent = meter.watch(self._ascent())
            meter.add(_SETUP_WORK)
        is_refuted = yield from self._climb(ascent, meter)
        if self._control.check():
            return
        direction, penalties = ascent.best()
        edges = region.vertices[ascent.tight_edges()]
        self.start = Start(self.target, direction, region.vertices, penalties, edges)
        if not is_refuted and region.can_split:
            main_length = (direction * self._sizes * lengths_of(self._graph)).argmax()
            gains = self._graph.matrices[main_length]
            chooser = SetChooser(region, gains, *ascent.relaxed_tours(), self._tuning)
            self.far_set = chooser.best_set()
            meter.add_unsplit(chooser.work)
        self.work = meter.work

    def _climb(self, ascent: MoatAscent, meter: Meter) -> Steps[bool]:
        """Returns whether it has refuted the target."""
        tuning = self._tuning
        for look in range(1, tuning.most_looks + 1):
            earlier_gap = ascent.gap
            ascent.allow(tuning.rounds_per_look)
            yield from meter.run(ascent)
            gap = ascent.gap
            is_falling = earlier_gap - gap > tuning.least_gap_fall * abs(gap)
            is_near = gap < tuning.near_gap and look < tuning.least_looks_if_near
            if gap >= 0 and (is_falling or is_near):
                continue
            with meter.unsplit_step():
                direction, bound = ascent.check()
                meter.add(_CHECK_WORK)
            if bound < np.inf:
                self.cuts.append((direction, bound))
            if bound < direction @ self.target.clip(-BEYOND):
                return True
            has_new_edges = ascent.gap > gap
            if gap >= 0 or not (is_falling or has_new_edges):
                return False
        return False

    def _ascent(self) -> MoatAscent:
        tuning = self._tuning
        region = self.region
        start, distance = self._nearest_start()
        penalties = np.zeros(self._graph.n)
        penalties[start.vertices] = start.penalties
        # An objective gets a weight only if the target asks more of it than any tour has.
        is_asked = self.target > [-np.inf if scale.negative else 0 for scale in self._graph.scales]
        direction = np.where(is_asked, start.direction.clip(LEAST_DIVISOR), 0)
        return MoatAscent(
            self._graph,
            region.vertices,
            region.is_needed,
            region.entered,
            self._candidate_edges(start),
            self.target,
            self._sizes,
            direction,
            penalties[region.vertices],
            tuning.first_weight_step + tuning.weight_step_share * distance,
            tuning,
            self._control,
        )

    def _nearest_start(self) -> tuple[Start, float]:
        """Its distance is about the logarithm of the greatest factor between the two targets."""
        starts = self.region.starts[::-1]
        if not starts:
            direction = 1 / abs(self.target).clip(self._sizes, BEYOND)
            nothing = np.empty(0, dtype=np.int32)
            start = Start(self.target, direction, nothing, np.empty(0), nothing.reshape(0, 2))
            return start, _GREATEST_DISTANCE
        own = self.target.clip(-BEYOND)
        others = np.array([start.target for start in starts]).clip(-BEYOND)
        means = (abs(own) + abs(others)).clip(LEAST_DIVISOR) / 2
        distances = (abs(own - others) / means).max(axis=1)
        return starts[distances.argmin()], float(distances.min())

    def _candidate_edges(self, start: Start) -> Array:
        """Those of the start, and from each vertex to its neighbours and the origin."""
        vertices = self.region.vertices
        nearest = self._neighbours[vertices, : self._tuning.moat_neighbours]
        heads = np.column_stack([nearest, np.full(len(vertices), vertices[0])])
        edges = np.column_stack([np.repeat(vertices, heads.shape[1]), heads.ravel()])
        numbers = np.full(self._graph.n, -1, dtype=np.int64)
        numbers[vertices] = np.arange(len(vertices))
        edges = numbers[np.vstack([edges, start.edges])]
        within: Array = edges[edges.min(axis=1) >= 0]
        return within
