"""What a run knows: its solutions, its cuts, and the ratio and margins that they prove."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Dual, Log
from mctsp.graph.graph import Graph
from mctsp.graph.scale import equal_within, measures
from mctsp.pareto.archive import Archive
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.steps import spans_of
from mctsp.pareto.thinning import shortfall_in, spread_subset
from mctsp.proof.cuts import Cuts
from mctsp.proof.log import Potentials, ProofLog
from mctsp.proof.quality import ProvenQuality

_SPLITS_PER_UPDATE = 2_000
_SPARE_ROOM = 0.1
# Spans are kept this much under the front's, so that they need not follow its every change.
_SPAN_SHARE = 0.95


class ProofState:
    """What is proven against all tours or, with `of_covers`, all cycle covers."""

    def __init__(
        self,
        graph: Graph,
        control: Control,
        *,
        of_covers: bool = False,
        proof_log: ProofLog | None = None,
        split_gains: Floats | None = None,
    ) -> None:
        self.graph = graph
        self.control = control
        self.of_covers = of_covers
        self.proof_log = proof_log
        self.split_gains = split_gains  # the exact gains of a small graph whose sums are rounded
        # Set once a tour has missed a limit by rounding: one that rounds alike may meet it.
        self.must_not_round = False
        self.unrounded: Vertices | None = None  # their front, with the tours that miss a limit
        self.unrounded_too_large = False
        self.too_many_paths = False  # under rules of order, to extend them all
        self.archive = Archive(graph, of_covers)
        # The rest of the tolerance is for the way into the graph and back.
        tolerance = equal_within(graph.n, graph.k) / 3
        ratios = Gauge(graph.scales, graph.rounding, tolerance, graph.rules.at_least)
        self.cuts = Cuts(ratios)
        if graph.rules.at_most is not None:
            for axis in np.flatnonzero(graph.rules.at_most < np.inf):
                self.cuts.add(np.eye(graph.k)[axis], graph.rules.at_most[axis])
        self.by_ratio = ProvenQuality(self.archive, self.cuts, ratios)
        self.by_steps: ProvenQuality | None = None  # kept from the first `measure_steps` on
        self.spans = np.full(graph.k, np.inf)
        self._earlier_margins = np.full(graph.k, np.inf)
        self._retired_work = 0
        self.exact_share: float | None = None  # of the corners, while the exact front is proven
        self.capped = False  # whether a solution had to go, or stay out, for lack of room
        self._coarseness = 0.0  # that the archive had to take on

    @property
    def ratio(self) -> float:
        return self.by_ratio.strength

    @property
    def work(self) -> int:
        steps = self.by_steps.corners.work if self.by_steps else 0
        return self._retired_work + self.by_ratio.corners.work + steps

    def add_cut(self, direction: Floats, bound: float, reason: Dual | Potentials | None) -> None:
        self.cuts.add(direction, bound)
        if self.proof_log and reason:
            self.proof_log.note_cut(direction, bound, reason)

    def refute(self, targets: Floats, log: Log) -> None:
        """Books that no tour reaches the targets, with the search tree that shows it."""
        self.cuts.refute(targets)
        if self.proof_log:
            self.proof_log.note_tree(targets, log)

    def update(self, splits: int = _SPLITS_PER_UPDATE) -> float:
        self.by_ratio.update(splits, self.control)
        if self.by_steps:
            if self.ratio < 1:
                self.by_steps.update(splits, self.control)
            self.by_steps.share_exactness(self.by_ratio)
        return self.ratio

    def measure_steps(self, splits: int = _SPLITS_PER_UPDATE) -> ProvenQuality:
        """Brings `by_steps` in line with the front's extent."""
        least, greatest = self.archive.extent()
        spans = spans_of(least, greatest, self.graph.scales)
        if self.by_steps is None or ((spans < self.spans) | (spans > 1.2 * self.spans)).any():
            self._earlier_margins = self.margins()
            self._retired_work += self.by_steps.corners.work if self.by_steps else 0
            self.spans = spans * _SPAN_SHARE
            gauge = self.by_ratio.gauge.of_spans(self.spans)
            known = _strength_of(self._earlier_margins, self.spans)
            self.by_steps = ProvenQuality(self.archive, self.cuts, gauge, known)
            self.by_steps.update(splits, self.control)
        return self.by_steps

    def margins(self) -> Floats:
        """For every tour, the archive has one that is worse by at most these, in gains."""
        if self.ratio == 1:
            return np.zeros(self.graph.k)
        if not len(self.archive):
            return self._earlier_margins
        with np.errstate(over="ignore"):  # an infinite margin is sound
            return self._narrowest_margins()

    def _narrowest_margins(self) -> Floats:
        scales, (least, greatest) = self.graph.scales, self.archive.extent()
        options = [self._earlier_margins, np.array([scale.highest for scale in scales]) - least]
        if self.ratio > 0:
            sizes = measures(np.array([least, greatest]), scales).max(axis=0)
            shares = [(1 - self.ratio) / (self.ratio if scale.sign > 0 else 1) for scale in scales]
            options.append(sizes * np.array(shares) + [s.blur * s.base for s in scales])
        if self.by_steps and self.by_steps.strength > 0:
            options.append(self.spans * (1 / self.by_steps.strength - 1 + 2.0**-50))
        spans = spans_of(least, greatest, scales)
        exact = [scale.exact for scale in scales]
        padded = [option * (1 + 1e-12) for option in options]
        rounded: list[Floats] = [np.where(exact, np.floor(option), option) for option in padded]
        return min(rounded, key=lambda option: (option / spans).max())

    def within_limits(self, corner: Floats) -> Floats:
        """The place to look for the tours above a corner. It only guides searches."""
        at_least, at_most = self.graph.rules.at_least, self.graph.rules.at_most
        if at_least is None or at_most is None:
            return corner
        raised = np.maximum(corner, at_least - [scale.exact / 2 for scale in self.graph.scales])
        widths = np.array([scale.largest or 1 for scale in self.graph.scales])
        return np.where((raised == -np.inf) & (at_most < np.inf), at_most - widths, raised)

    def set_resolution(self, resolution: float, gauge: Gauge | None = None) -> None:
        """Lets the archive pass over tours within that shortfall of one that it has."""
        if self._coarseness >= resolution or gauge is None or not gauge.additive:
            resolution = max(resolution, self._coarseness)
            self.archive.set_resolution(resolution, np.full(self.graph.k, np.inf))
        else:
            self.archive.set_resolution(1, self.spans * resolution)

    def adopt_cuts(self, other: "ProofState") -> None:
        directions, cut_bounds = other.cuts.arrays()
        for direction, bound in zip(
            directions[self.graph.k :], cut_bounds[self.graph.k :], strict=True
        ):
            self.cuts.add(direction, bound)

    def coarsen(self, count: int, *, final: bool = False) -> None:
        """Keeps at most `count` solutions. Unless `final`, leaves room and stays that coarse."""
        self.capped = True
        slots = self.archive.slots()
        spare = 0.0 if final else _SPARE_ROOM
        values, count = self.archive.values(slots), int(count * (1 - spare))
        subset = spread_subset(values, self.graph.scales, count, self.control, spare)
        spans = spans_of(*self.archive.extent(), self.graph.scales)
        lost = shortfall_in(values[subset.rows], values, spans, self.control)
        if not final and self.control.check():
            return
        self._earlier_margins = self.margins() + lost
        self.archive.keep_only(slots[subset.rows])
        self._coarseness = min(max(self._coarseness, 1 - subset.ratio), 0.5)
        self.set_resolution(0)
        self._retired_work = self.work
        self.by_ratio.restart(self.ratio * subset.ratio)
        if self.by_steps:
            self.by_steps.restart(_strength_of(self._earlier_margins, self.spans))


def _strength_of(margins: Floats, spans: Floats) -> float:
    with np.errstate(over="ignore"):
        return (1 - 1e-12) / (1 + float((margins / spans).max()))
