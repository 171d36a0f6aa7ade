"""Bounds and tours from the patterns of a few heavy edges."""

from collections.abc import Iterator

from mctsp.bounds.heavy.patterns import Rest
from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.pareto.archive import Archive
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.traits import Traits
from mctsp.proof.quality import beyond
from mctsp.search.construction.pattern_search import PatternSearch

_SETUP_WORK = 240_000  # of the graph that is left once a pattern is chosen


class HeavyPatterns(Method):
    """Refutes what no pattern reaches above a corner, and completes the one that gets furthest."""

    name = "heavy patterns"
    reasons = tuple(Reason)
    most_effort = 3
    proves_floor = True

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_heavy_edges and not traits.has_order

    def is_ready(self) -> bool:
        return self.context.may_list_patterns()

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        patterns = context.patterns()
        targets = focus.quality.gauge.targets(focus.corners, beyond(focus.goal))
        descents = self.tuning.pattern_descents * (1 + effort)
        for row in self.open_corners(focus, effort):
            if self.control.check():
                return
            target = targets[row]
            units = focus.units[row]
            distance, pattern = patterns.lead(target, units)
            refuted = patterns.refuted_beyond(target, units, distance)
            # A certificate has no words for this argument.
            if refuted is not None and context.proof.proof_log is None:
                context.proof.refute(refuted[None], log=[])
            if distance >= 0:
                rest = patterns.rest_of(pattern, target)
                found = Archive(self.graph)
                seed = next(context.seeds)
                yield Job(self._complete, rest, units, descents, seed, found, found=found)

    def _complete(
        self, rest: Rest, units: Floats, descents: int, seed: int, found: Archive, meter: Meter
    ) -> Steps[None]:
        meter.add_unsplit(_SETUP_WORK)
        search = PatternSearch(rest, seed, self.control)
        counted = 0
        for tour in search.tours(units, descents):
            found.add(tour)
            meter.add_unsplit(search.work - counted)  # nearly all of it is a cycle cover
            counted = search.work
            yield from meter.pause()
