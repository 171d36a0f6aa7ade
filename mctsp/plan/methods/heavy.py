"""Bounds and tours from the patterns of a few heavy edges."""

from collections.abc import Iterator

from mctsp.bounds.heavy.patterns import Subproblem
from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.pareto.archive import Archive
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.proof.quality import padded_goal
from mctsp.search.construction.pattern_search import PatternSearch

_SETUP_WORK = 240_000  # Making the graph that a pattern leaves counts as this much work.


class HeavyPatterns(Method):
    """Refutes what no pattern reaches above a corner, and makes tours from the best pattern."""

    name = "heavy patterns"
    reasons = tuple(Reason)
    most_effort = 3
    proves_min_ratio = True

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_heavy_edges and not traits.has_order

    def is_ready(self) -> bool:
        return self.context.may_list_patterns()

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        patterns = context.patterns()
        targets = focus.quality.gauge.targets(focus.corners, padded_goal(focus.goal))
        descents = self.tuning.pattern_descents * (1 + effort)
        for row in self.untried_corners(focus, effort):
            if self.control.check():
                return
            target = targets[row]
            units = focus.units[row]
            distance, pattern = patterns.lead(target, units)
            refuted = patterns.refuted_beyond(target, units, distance)
            # A certificate cannot hold this argument, so a certified run takes only the tours.
            if refuted is not None and context.proof.proof_log is None:
                context.proof.refute(refuted[None], log=[])
            if distance >= 0:
                subproblem = patterns.subproblem(pattern, target)
                found = Archive(self.graph)
                seed = context.next_seed()
                yield Job(self._complete, subproblem, units, descents, seed, found, found=found)

    def _complete(
        self,
        subproblem: Subproblem,
        units: Floats,
        descents: int,
        seed: int,
        found: Archive,
        meter: Meter,
    ) -> Steps[None]:
        meter.add_unsplit(_SETUP_WORK)
        search = PatternSearch(subproblem, seed, self.tuning, self.control)
        counted_work = 0
        for tour in search.tours(units, descents):
            found.add(tour)
            # Nearly all of the work is a cycle cover, which cannot pause.
            meter.add_unsplit(search.work - counted_work)
            counted_work = search.work
            yield from meter.pause()
