"""What the stages of a run share: the search, the prover, and the work that both have done."""

import math
from collections.abc import Callable

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_SPAN
from mctsp.core.workers import Runner
from mctsp.plan import spreading
from mctsp.plan.dense_sums import Guide
from mctsp.plan.driver import Driver
from mctsp.plan.tuning import TUNING
from mctsp.proof import enumeration
from mctsp.proof.prover import Prover
from mctsp.proof.quality import ProvenQuality


class RunContext:
    def __init__(self, driver: Driver, runner: Runner) -> None:
        self.driver, self.proof, self.graph = driver, driver.proof, driver.graph
        self.prover = Prover(self.proof, runner, driver.edges_near, driver.take)
        self.size = self.graph.n / 100  # budgets are stated for 100 vertices
        self._population = TUNING.first_population

    @property
    def work(self) -> int:
        return self.driver.work + self.prover.work

    @property
    def has_few_tours(self) -> bool:
        """As with one objective, or with some that nearly agree."""
        return len(self.proof.archive) <= TUNING.few_tours

    def until(
        self, work: float = math.inf, quality: ProvenQuality | None = None, goal: float = 1
    ) -> Callable[[], bool]:
        """Tells whether to go on: until the run has done so much work, or the goal is proven."""
        watched, control = quality or self.proof.by_ratio, self.proof.control
        return lambda: not control.check() and watched.strength < goal and self.work < work

    def guide_at(self, corner: Floats) -> Guide:
        """A linear program knows the edges between clusters, which no vertex has nearest."""
        guide, basis = self.driver.solved_at(corner).guide, self.prover.basis_near(corner)
        if basis is None:
            return guide
        neighbours = basis.candidates(guide.neighbours, self.graph.directed)
        return Guide(self._facing(corner, guide.direction), guide.potentials, neighbours)

    def _facing(self, corner: Floats, usual: Floats) -> Floats:
        """The direction of the cut that is nearest to a corner, at the scale of `usual`."""
        if self.graph.k == 1 or corner.min() == -math.inf:
            return usual
        directions, cut_bounds = self.proof.cuts.arrays()
        units = self.proof.by_ratio.gauge.units(corner).clip(LEAST_SPAN, self.proof.spans)
        with np.errstate(all="ignore"):
            rates = directions @ units
            nearest = np.nan_to_num(
                (cut_bounds - directions @ corner) / rates, nan=math.inf
            ).argmin()
            facing: Floats = directions[nearest] * (usual @ units / rates[nearest])
        return facing if np.isfinite(facing).all() and facing.any() else usual

    def next_population(self) -> int:
        """With few tours to find, a search that is repeated has to be larger to do better."""
        size = self._population
        if self.has_few_tours:
            self._population = min(2 * size, TUNING.largest_population)
        return size

    def enumerate(self, goal: float, budget: float) -> bool:
        """Whether dynamic programming has proven the goal."""
        proof, graph = self.proof, self.graph
        if not enumeration.is_possible(proof) or enumeration.least_work(proof) > budget / 2:
            return False
        if enumeration.needs_pruning(graph) and graph.k > 1:
            reach = spreading.Reach(TUNING.quick_quota)
            spreading.explore(self.driver, reach, self.until(self.work + budget / 4, goal=goal))
        if proof.ratio < goal and not proof.capped:
            shown = enumeration.complete(proof, goal, budget)
            self.driver.task_work += shown.work
            if shown.strength and not self._has_quicker_check(shown.strength) and not proof.capped:
                proof.by_ratio.accept(shown, proof.proof_log)
            self.driver.make_room()
        return proof.ratio >= goal

    def _has_quicker_check(self, ratio: float) -> bool:
        """Tries to prove it again by branching, where a checker would take long to enumerate."""
        proof, graph = self.proof, self.graph
        slow = graph.n >= TUNING.slow_check and len(proof.archive) <= TUNING.quick_tree
        work = TUNING.second_proof * 2.0 ** (graph.n - 16)
        return bool(proof.proof_log and slow) and self.prover.prove(proof.by_ratio, ratio, work)
