"""What the stages of a run share: the search, the prover, and the work that both have done."""

import math
from collections.abc import Callable

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.workers import Runner
from mctsp.proof import enumeration
from mctsp.proof.prover import Prover
from mctsp.proof.standing import Standing
from mctsp.search import spreading
from mctsp.search.driver import Driver
from mctsp.search.sums import Guide
from mctsp.search.tuning import TUNING


class Stage:
    def __init__(self, driver: Driver, runner: Runner) -> None:
        self.driver, self.ledger, self.graph = driver, driver.ledger, driver.graph
        self.prover = Prover(self.ledger, runner, driver.edges_near, driver.take)
        self.size = self.graph.n / 100  # budgets are stated for 100 vertices
        self._population = TUNING.first_population

    @property
    def work(self) -> int:
        return self.driver.work + self.prover.work

    @property
    def has_few_tours(self) -> bool:
        """As with one objective, or with some that nearly agree."""
        return len(self.ledger.archive) <= TUNING.few_tours

    def until(
        self, work: float = math.inf, standing: Standing | None = None, goal: float = 1
    ) -> Callable[[], bool]:
        """Tells whether to go on: until the run has done so much work, or the goal is proven."""
        watched, control = standing or self.ledger.by_ratio, self.ledger.control
        return lambda: not control.check() and watched.strength < goal and self.work < work

    def guide_at(self, corner: Floats) -> Guide:
        """A linear program knows the edges between clusters, which no vertex has nearest."""
        guide, basis = self.driver.anchor_at(corner).guide, self.prover.basis_near(corner)
        if basis is None:
            return guide
        neighbours = basis.candidates(guide.neighbours, self.graph.directed)
        return Guide(self._facing(corner, guide.direction), guide.potentials, neighbours)

    def _facing(self, corner: Floats, usual: Floats) -> Floats:
        """The direction of the cut that is nearest to a corner, at the scale of `usual`."""
        if self.graph.k == 1 or corner.min() == -math.inf:
            return usual
        directions, limits = self.ledger.cuts.arrays()
        units = self.ledger.by_ratio.gauge.units(corner).clip(1e-250, self.ledger.spans)
        with np.errstate(all="ignore"):
            rates = directions @ units
            nearest = np.nan_to_num((limits - directions @ corner) / rates, nan=math.inf).argmin()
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
        ledger, graph = self.ledger, self.graph
        if not enumeration.is_possible(ledger) or enumeration.least_work(ledger) > budget / 2:
            return False
        if enumeration.needs_pruning(graph) and graph.k > 1:
            reach = spreading.Reach(TUNING.quick_quota)
            spreading.explore(self.driver, reach, self.until(self.work + budget / 4, goal=goal))
        if ledger.ratio < goal and not ledger.capped:
            shown = enumeration.complete(ledger, goal, budget)
            self.driver.task_work += shown.work
            if shown.strength and not self._has_quicker_check(shown.strength) and not ledger.capped:
                ledger.by_ratio.accept(shown, ledger.dossier)
            self.driver.make_room()
        return ledger.ratio >= goal

    def _has_quicker_check(self, ratio: float) -> bool:
        """Tries to prove it again by branching, where a checker would take long to enumerate."""
        ledger, graph = self.ledger, self.graph
        slow = graph.n >= TUNING.slow_check and len(ledger.archive) <= TUNING.quick_tree
        work = TUNING.second_proof * 2.0 ** (graph.n - 16)
        return bool(ledger.dossier and slow) and self.prover.prove(ledger.by_ratio, ratio, work)
