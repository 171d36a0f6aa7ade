"""What a run knows: its solutions, its cuts, and the ratio and margins that they prove."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import DEFAULT_TUNING, Tuning
from mctsp.exact.evidence import Dual, Log
from mctsp.graph.graph import Graph
from mctsp.graph.scale import FEW_ROUNDINGS, equal_within, measures
from mctsp.pareto.archive import Archive
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.steps import spans_of
from mctsp.pareto.thinning import covering_margins, spread_subset
from mctsp.proof.cuts import Cuts
from mctsp.proof.log import Potentials, ProofLog
from mctsp.proof.quality import ProvenQuality

# The proof uses one of so many parts of the tolerance within which values count as equal. The
# others cover the rounding of weights into gains, and of values back into the user's numbers.
_TOLERANCE_PARTS = 3
# Margins are raised by this share, and strengths from margins are lowered, to cover their rounding.
_PADDING = 1e-12


class ProofState:
    """What is proven against all tours or, with `of_covers`, all cycle covers.

    `split_gains` are the exact gains of a small graph whose sums are rounded.
    """

    def __init__(
        self,
        graph: Graph,
        control: Control,
        *,
        tuning: Tuning = DEFAULT_TUNING,
        of_covers: bool = False,
        proof_log: ProofLog | None = None,
        split_gains: Floats | None = None,
    ) -> None:
        self.graph = graph
        self.control = control
        self.tuning = tuning
        self.of_covers = of_covers
        self.proof_log = proof_log
        self.archive = Archive(graph, of_covers)
        self.is_capped = False  # Whether a solution had to go, or stay out, for lack of room.
        self._least_resolution = 0.0  # Thinning raises this, or the archive would fill up again.

        tolerance = equal_within(graph.n, graph.k) / _TOLERANCE_PARTS
        ratios = Gauge(graph.scales, graph.rounding, tolerance, graph.rules.at_least)
        self.cuts = Cuts(ratios)
        self._add_ceilings_as_cuts()
        self.by_ratio = ProvenQuality(self.archive, self.cuts, ratios)
        self.by_steps: ProvenQuality | None = None  # The first `measure_steps` sets this.
        self.spans = np.full(graph.k, np.inf)  # `by_steps` measures in these.
        self._earlier_margins = np.full(graph.k, np.inf)  # From before a restart; they still hold.
        self._retired_work = 0  # The work of the `Corners` that were replaced.
        # While the exact front is being proven, this is the share of its corners that are done.
        self.exact_share: float | None = None

        # The rest is for dynamic programming.
        self.split_gains = split_gains
        # This is set once a tour has missed a limit by rounding. One that rounds alike may meet it.
        self.must_not_round = False
        # The front by `split_gains`, including the tours that miss a limit.
        self.unrounded: Vertices | None = None
        self.unrounded_too_large = False
        # Whether the precedences and windows leave too many paths to extend them all.
        self.too_many_paths = False

    def _add_ceilings_as_cuts(self) -> None:
        ceilings = self.graph.rules.at_most
        if ceilings is not None:
            for objective in np.flatnonzero(ceilings < np.inf):
                self.cuts.add(np.eye(self.graph.k)[objective], ceilings[objective])

    @property
    def ratio(self) -> float:
        return self.by_ratio.strength

    @property
    def work(self) -> int:
        """All the work that has gone into corners."""
        work = self._retired_work + self.by_ratio.corners.work
        if self.by_steps is not None:
            work += self.by_steps.corners.work
        return work

    def add_cut(self, direction: Floats, bound: float, reason: Dual | Potentials | None) -> None:
        self.cuts.add(direction, bound)
        if self.proof_log is not None and reason is not None:
            self.proof_log.note_cut(direction, bound, reason)

    def adopt_cuts(self, other: "ProofState") -> None:
        """Adds the cuts of another state, except for the k that every state starts with."""
        directions, bounds = other.cuts.arrays()
        k = self.graph.k
        self.cuts.add_all(directions[k:], bounds[k:])

    def refute(self, targets: Floats, log: Log) -> None:
        """Records that no tour reaches the targets, with the search tree that shows it."""
        self.cuts.refute(targets)
        if self.proof_log is not None:
            self.proof_log.note_tree(targets, log)

    def update(self, splits: int | None = None) -> float:
        """Raises both strengths by the new solutions, cuts and refutations. Returns the ratio."""
        if splits is None:
            splits = self.tuning.splits_per_update
        self.by_ratio.update(splits, self.control)
        if self.by_steps is not None:
            if self.ratio < 1:
                self.by_steps.update(splits, self.control)
            self.by_steps.share_exactness(self.by_ratio)
        return self.ratio

    def measure_steps(self, splits: int, is_settled: bool = False) -> ProvenQuality:
        """Returns `by_steps`, which starts anew if its spans no longer fit the front's extent."""
        front_spans = self._front_spans()
        if self.by_steps is not None:
            has_shrunk = (front_spans < self.spans).any()
            has_grown = (front_spans > self.tuning.most_span_growth * self.spans).any()
            if not (has_shrunk or has_grown):
                return self.by_steps
            self._retired_work += self.by_steps.corners.work
        self._earlier_margins = self.margins()
        share = self.tuning.settled_span_share if is_settled else self.tuning.span_share
        self.spans = front_spans * share
        gauge = self.by_ratio.gauge.of_spans(self.spans)
        known = _strength_of(self._earlier_margins, self.spans)
        self.by_steps = ProvenQuality(self.archive, self.cuts, gauge, known)
        self.by_steps.update(splits, self.control)
        return self.by_steps

    def _front_spans(self) -> Floats:
        least, greatest = self.archive.extent()
        return spans_of(least, greatest, self.graph.scales)

    def margins(self) -> Floats:
        """For every tour, the archive has one that is worse by at most these, in gains."""
        if self.ratio == 1:
            return np.zeros(self.graph.k)
        if len(self.archive) == 0:
            return self._earlier_margins
        with np.errstate(over="ignore"):  # An infinite margin is sound.
            return self._narrowest_margins()

    def _narrowest_margins(self) -> Floats:
        """Of several sets of margins that hold, the one whose widest is least, counted in spans."""
        scales = self.graph.scales
        least, greatest = self.archive.extent()
        highest = np.array([scale.highest for scale in scales])
        options = [self._earlier_margins, highest - least]
        if self.ratio > 0:
            options.append(self._margins_by_ratio(least, greatest))
        if self.by_steps is not None and self.by_steps.strength > 0:
            options.append(self.spans * (1 / self.by_steps.strength - 1 + FEW_ROUNDINGS))

        is_exact = [scale.exact for scale in scales]
        padded = [margins * (1 + _PADDING) for margins in options]
        rounded: list[Floats] = [np.where(is_exact, np.floor(row), row) for row in padded]
        spans = spans_of(least, greatest, scales)
        return min(rounded, key=lambda margins: (margins / spans).max())

    def _margins_by_ratio(self, least: Floats, greatest: Floats) -> Floats:
        """The margins that the ratio implies, for a front with these least and greatest values."""
        scales = self.graph.scales
        largest_measures = measures(np.array([least, greatest]), scales).max(axis=0)
        gap = 1 - self.ratio
        # When maximising, a tour that the front misses can be larger than any that it has.
        shares = np.array([gap / self.ratio if scale.sign > 0 else gap for scale in scales])
        errors = [scale.blur * scale.base for scale in scales]
        margins: Floats = largest_measures * shares + errors
        return margins

    def within_limits(self, corner: Floats) -> Floats:
        """Where to look for the tours above a corner that meet the limits. No proof rests on it."""
        scales = self.graph.scales
        at_least = self.graph.rules.at_least
        at_most = self.graph.rules.at_most
        if at_least is None or at_most is None:
            return corner
        # An integer that is just at its limit must still lie above the place.
        half_steps = [0.5 if scale.exact else 0.0 for scale in scales]
        raised = np.maximum(corner, at_least - half_steps)
        # Where only a ceiling sets a condition, the place is one largest gain under it.
        largest_gains = np.array([scale.largest if scale.largest != 0 else 1 for scale in scales])
        has_only_ceiling = (raised == -np.inf) & (at_most < np.inf)
        return np.where(has_only_ceiling, at_most - largest_gains, raised)

    def set_resolution(self, resolution: float, gauge: Gauge | None = None) -> None:
        """Lets the archive pass over tours within that shortfall of one that it has.

        The shortfall is a share of the spans if the gauge is additive, and else of the measures.
        """
        is_in_spans = gauge is not None and gauge.additive
        if is_in_spans and resolution > self._least_resolution:
            self.archive.set_resolution(1, self.spans * resolution)
        else:
            resolution = max(resolution, self._least_resolution)
            self.archive.set_resolution(resolution, np.full(self.graph.k, np.inf))

    def coarsen(self, count: int, *, final: bool = False) -> None:
        """Thins the archive to at most `count` solutions, and lowers the claims to match.

        Unless it is `final`, this leaves room for more, and keeps them all if the run ends first.
        From then on the archive passes over solutions that are as near as those it has dropped.
        """
        self.is_capped = True
        slots = self.archive.slots()
        values = self.archive.values(slots)
        spare = 0.0 if final else self.tuning.spare_room
        most_kept = int(count * (1 - spare))
        subset = spread_subset(values, self.graph.scales, most_kept, self.control, spare)
        lost = covering_margins(values[subset.rows], values, self._front_spans(), self.control)
        if not final and self.control.check():
            return

        self._earlier_margins = self.margins() + lost
        self.archive.keep_only(slots[subset.rows])
        resolution = max(self._least_resolution, 1 - subset.ratio)
        self._least_resolution = min(resolution, self.tuning.coarsest_resolution)
        self.set_resolution(0)
        self._retired_work = self.work
        self.by_ratio.restart(self.ratio * subset.ratio)
        if self.by_steps is not None:
            self.by_steps.restart(_strength_of(self._earlier_margins, self.spans))


def _strength_of(margins: Floats, spans: Floats) -> float:
    """The strength that margins amount to, for a gauge with these spans."""
    with np.errstate(over="ignore"):
        widest = float((margins / spans).max())
    return (1 - _PADDING) / (1 + widest)
