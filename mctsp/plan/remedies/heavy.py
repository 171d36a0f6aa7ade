"""Bounds and tours from the patterns of a few heavy edges."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mctsp.bounds.heavy.patterns import Rest
from mctsp.core.arrays import Floats
from mctsp.pareto.archive import Archive
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import Task
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.sums import Outcome
from mctsp.proof.quality import beyond
from mctsp.search.construction.pattern_search import PatternSearch


class HeavyPatterns(Remedy):
    """Refutes what no pattern reaches above a corner, and completes the one that gets furthest."""

    name, reasons, most_effort = "heavy patterns", tuple(Reason), 3
    proves_floor = True

    def cost(self, effort: int) -> float:
        return 4000 * self.graph.n if self.context.patterns() else np.inf

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        context, patterns = self.context, self.context.patterns()
        targets = focus.quality.gauge.targets(focus.corners, beyond(focus.goal))
        for row in self.open_corners(focus, effort):
            if patterns is None or self.control.check():
                return
            target, units = targets[row], focus.units[row]
            distance, pattern = patterns.lead(target, units)
            refuted = patterns.refuted_beyond(target, units, distance)
            # A certificate has no words for this argument.
            if refuted is not None and context.proof.proof_log is None:
                context.proof.refute(refuted[None], log=[])
            if distance >= 0:
                rest = patterns.rest_of(pattern, target)
                yield partial(self._complete, rest, units, 2 + 2 * effort, next(context.seeds))

    def _complete(self, rest: Rest, units: Floats, descents: int, seed: int) -> Outcome:
        search, found = PatternSearch(rest, seed, self.control), Archive(self.graph)
        for tour in search.tours(units, descents):
            found.add(tour)
        return Outcome(found, search.work + 4 * self.tuning.overhead)
