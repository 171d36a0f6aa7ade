"""Genetic searches on the sums at the weakest corners."""

from collections.abc import Iterator

import numpy as np

from mctsp.plan.brood import Brood
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.summing import Polishing
from mctsp.plan.traits import Traits


class Breeding(Method):
    """Edge assembly, with a population that doubles with the effort."""

    name = "breeding"
    reasons = (Reason.GAP,)
    most_effort = 5
    waits_for = frozenset([Polishing])

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return not traits.has_order

    def retry_key(self) -> object:
        return self.context.prover.has_bases

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """One for each solved sum."""
        context = self.context
        size = self.tuning.population * 2**effort
        rows = np.arange(len(focus.places))
        if focus.everywhere:
            rows = context.random.permutation(rows)
        asked = set()
        for row in rows[: self.tuning.bred_corners]:
            slope = context.slope_at(focus.places[row], focus.units[row])
            if slope.nearest not in asked:
                asked.add(slope.nearest)
                near = context.solved_sums[slope.nearest]
                basis = context.prover.basis_near(focus.places[row])
                brood = Brood(context.sums, near, slope.direction, basis, next(context.seeds))
                yield Job(brood.breed, size, found=brood.found)
