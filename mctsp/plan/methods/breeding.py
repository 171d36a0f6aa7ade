"""Genetic searches on the sums at the weakest corners."""

from collections.abc import Iterator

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
    patience = 3
    waits_for = frozenset([Polishing])

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return not traits.has_order

    def allows_background(self) -> bool:
        return True

    def prior_gain(self) -> float:
        if self.graph.directed:
            return self.tuning.prior_gain_of_directed_breeding
        return self.tuning.prior_gain

    def retry_key(self) -> object:
        # The basis of a linear program adds candidate edges that earlier populations lacked.
        return self.context.prover.has_bases

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """One job for each solved sum that is the nearest to some corner."""
        context = self.context
        size = self._first_population() * 2**effort
        bred_sums = set()
        for row in self.all_corners(focus)[: self.tuning.bred_corners]:
            facet = context.facet_at(focus.places[row], focus.units[row])
            if facet.nearest_sum in bred_sums:
                continue
            bred_sums.add(facet.nearest_sum)
            near = context.solved_sums[facet.nearest_sum]
            basis = context.prover.basis_near(focus.places[row])
            brood = Brood(context.sums, near, facet.direction, basis, context.next_seed())
            yield Job(brood.breed, size, found=brood.found)

    def _first_population(self) -> int:
        is_small = self.graph.n < self.tuning.symmetrised_founders_from
        if is_small and self.context.sums.on_symmetrised is not None:
            return self.tuning.small_road_population
        return self.tuning.population
