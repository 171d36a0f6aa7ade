"""Finds the best value of one worst edge, by a bound and a bisection on its threshold."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.layers import graphs
from mctsp.layers.connectivity import Connectivity
from mctsp.plan.context import RunContext
from mctsp.plan.errand import OneJob
from mctsp.plan.layers.layer import decide_layer, has_tour_in, refute_blocked, search_layer
from mctsp.plan.stage import Stage
from mctsp.search.rotations import Rotations


class Connecting(OneJob):
    """Bounds one worst edge by connectivity."""

    name = "connectivity"

    def __init__(self, context: RunContext, objective: int, budget: float) -> None:
        super().__init__(context, budget)
        self._objective = objective
        self.connectivity: Connectivity | None = None

    def steps(self, meter: Meter) -> Steps[None]:
        context = self.context
        self.connectivity = Connectivity(context.graph, self._objective, context.control, meter)
        yield from self.connectivity.tighten()


class Rotating(OneJob):
    """Turns the tour with the best worst edge into one of a tighter layer.

    It has no budget, since each edge that it is rid of stays out. It gives up at the first edge
    that takes more work than its `patience`.
    """

    name = "rotating"

    def __init__(
        self, context: RunContext, objective: int, premise: Floats, patience: float
    ) -> None:
        super().__init__(context)
        self._objective = objective
        self._premise = premise
        self._patience = int(patience)

    def steps(self, meter: Meter) -> Steps[None]:
        context = self.context
        layer = graphs.layer_for_search(context.graph, self._premise, self._objective)
        meter.add_unsplit(graphs.work_of_a_layer(context.graph))
        tour = context.archive.best(np.eye(context.graph.k)[self._objective])
        if tour is None or graphs.is_plainly_blocked(layer):
            return
        rotations = Rotations(layer, tour, self._patience, context.next_seed(), context.control)
        yield from meter.run(meter.watch(rotations))
        context.add_tours(rotations.tour[None])


class BestWorst:
    """The end of the front in one worst edge. All thresholds are gains of that objective.

    A layer is given by its premise, which has a threshold for each objective.

    Attributes:
        bound: No tour's worst edge is better.
    """

    def __init__(self, context: RunContext, objective: int) -> None:
        self._context = context
        self._tuning = context.tuning
        self._objective = objective
        self._scale = context.graph.scales[objective]
        self.bound = self._scale.highest
        self._probe_budget = 0.0
        self._may_rotate = not (context.traits.has_order or context.traits.has_optional)

    def bounding_stages(self, budget: float) -> Iterator[Stage]:
        context = self._context
        if context.traits.has_optional:  # A tour need not reach every vertex.
            return
        connecting = Connecting(context, self._objective, budget)
        yield Stage(context, [connecting])
        if connecting.connectivity is not None and connecting.connectivity.bound < self.bound:
            self.bound = connecting.connectivity.bound
            refute_blocked(context, self._at(graphs.next_gain(self._scale, self.bound)))

    def first_try_stages(self, budget: float) -> Iterator[Stage]:
        """Rotates a known tour towards the bound. That mostly gives the end, and takes little."""
        context = self._context
        if not (self._may_rotate and context.has_tour):
            return
        patience = self._tuning.first_probe_share * budget
        rotating = Rotating(context, self._objective, self.premise_at(self.bound), patience)
        yield Stage(context, [rotating], is_wanted=lambda: self._is_open(goal=1))

    def search_stages(self, goal: float, budget: float) -> Iterator[Stage]:
        """Works on the end until it is proven within the ratio `goal`, or the budget is spent."""
        context = self._context
        end = context.work + budget
        self._probe_budget = max(self._probe_budget, self._tuning.first_probe_share * budget)
        # The bound is mostly attained, so it is tried first.
        threshold = self.bound
        failed = np.inf
        while context.work < end and self._is_open(goal):
            premise = self.premise_at(threshold)
            yield from self._probe(premise, min(self._probe_budget, end - context.work))
            if not has_tour_in(context, premise):
                failed = min(threshold, premise[self._objective])
            least_useful = self._least_useful(goal)
            if least_useful >= failed:
                self._probe_budget *= 2
                failed = np.inf
                threshold = least_useful
            else:
                threshold = self._halfway(least_useful, min(failed, self.bound))

    def premise_at(self, threshold: float) -> Floats:
        """The layer of the edges that reach a threshold and keep any limits on worst edges."""
        return graphs.premise_for(self._context.graph, self._within_limits(self._at(threshold)))

    def tightest_premise(self) -> Floats:
        """The layer of the edges that are as good as the best worst edge found so far."""
        return self.premise_at(self._best_found())

    def premise_beyond_best(self) -> Floats:
        """The layer of the edges that are better than the best worst edge found so far."""
        return self.premise_at(graphs.next_gain(self._scale, self._best_found()))

    def _probe(self, premise: Floats, budget: float) -> Iterator[Stage]:
        """Two searches and a proof share the work, and the quickest comes first."""
        context = self._context
        threshold = premise[self._objective]
        share = budget / 3

        def is_undecided() -> bool:
            return not (has_tour_in(context, premise) or self._is_refuted(premise))

        if context.has_tour and self._may_rotate:
            yield Stage(context, [Rotating(context, self._objective, premise, share)])
        if is_undecided():
            yield from search_layer(context, premise, self._objective, share)
        if is_undecided() and context.graph.points is None:
            yield from decide_layer(context, premise, share, to_the_end=False)
        if self._is_refuted(premise):
            self.bound = min(self.bound, self._under(threshold))

    def _is_open(self, goal: float) -> bool:
        context = self._context
        if context.control.check() or context.proof.ratio == 1 or self.bound == -np.inf:
            return False
        return self._least_useful(goal) <= self.bound

    def _is_refuted(self, premise: Floats) -> bool:
        return not self._context.proof.cuts.undecided(premise[None])[0]

    def _best_found(self) -> float:
        if not self._context.has_tour:
            return -np.inf
        _, greatest = self._context.archive.extent()
        return float(greatest[self._objective])

    def _least_useful(self, goal: float) -> float:
        """The least threshold that a tour has to reach for the front to miss it."""
        if self._context.graph.points is not None and not self._scale.exact:
            goal = min(goal, 1 - self._tuning.finest_threshold_share)
        corner = self._at(self._best_found())
        target = self._context.proof.by_ratio.gauge.targets(corner[None], goal)[0]
        return float(target[self._objective])

    def _halfway(self, low: float, high: float) -> float:
        """A threshold from `low` to under `high`. While no tour is known, it is none at all."""
        middle = low / 2 + high / 2
        if self._scale.exact:
            middle = float(np.floor(middle))
        return middle if middle < high else low

    def _under(self, threshold: float) -> float:
        if self._scale.exact:
            return float(np.ceil(threshold)) - 1
        return float(np.nextafter(threshold, -np.inf))

    def _at(self, threshold: float) -> Floats:
        value = np.full(self._context.graph.k, -np.inf)
        value[self._objective] = threshold
        return value

    def _within_limits(self, value: Floats) -> Floats:
        at_least = self._context.graph.rules.at_least
        return value if at_least is None else np.maximum(value, at_least)
