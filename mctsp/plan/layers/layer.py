"""The run on one layer, which begins with what the whole run knows and hands back what it finds."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.ledger import CORNERS, MERGING
from mctsp.graph.graph import Graph
from mctsp.layers import graphs
from mctsp.plan.agendas import agenda_of
from mctsp.plan.aim import ANY_RATIO
from mctsp.plan.context import RunContext
from mctsp.plan.stage import Stage
from mctsp.proof.goal import GraphGoal
from mctsp.proof.log import ProofLog
from mctsp.proof.premises import Widening
from mctsp.proof.state import ProofState

# Moving a tour between the two archives counts as this much work, and more for each of its gains.
_TOUR_WORK = 1000
_TOUR_WORK_PER_GAIN = 3
ANY_TOUR = GraphGoal(shortfall=1 - ANY_RATIO, min_ratio=0, resolve=False)
_TARGETS_PER_TOUR = 256  # No front that can be enumerated has more corners than so many per tour.


def solve_layer(
    whole: RunContext,
    premise: Floats,
    goal: GraphGoal,
    budget: float | None,
    seed: int | None = None,
) -> Iterator[Stage]:
    """Works towards a goal in the objectives that are no worst edges."""
    derive = partial(graphs.layer_of_others, premise=premise)
    layer = _LayerRun(whole, premise, derive, graphs.other_objectives(whole.graph), seed)
    if layer.is_refuted_at_once():
        return
    layer.take_over()
    yield from agenda_of(layer.context, goal, budget).stages(timed=False)
    layer.hand_back(with_proof=True)


def search_layer(
    whole: RunContext, premise: Floats, objective: int, budget: float
) -> Iterator[Stage]:
    """Looks for any tour, led by the gains of one worst edge."""
    derive = partial(graphs.layer_for_search, premise=premise, objective=objective)
    layer = _LayerRun(whole, premise, derive, objectives=[])
    if layer.is_refuted_at_once():
        return
    layer.take_over()
    agenda = agenda_of(layer.context, ANY_TOUR, budget)
    yield from agenda.any_tour_stages(may_branch=False, to_the_end=False)
    layer.hand_back(with_proof=False)


def decide_layer(
    whole: RunContext, premise: Floats, budget: float, to_the_end: bool
) -> Iterator[Stage]:
    """Looks for any tour, or for a proof that there is none."""
    derive = partial(graphs.layer_for_proof, premise=premise)
    layer = _LayerRun(whole, premise, derive, objectives=[])
    if layer.is_refuted_at_once():
        return
    layer.take_over()
    agenda = agenda_of(layer.context, ANY_TOUR, budget)
    yield from agenda.any_tour_stages(may_branch=True, to_the_end=to_the_end)
    layer.hand_back(with_proof=not layer.context.has_tour)


def has_tour_in(whole: RunContext, premise: Floats) -> bool:
    archive = whole.archive
    return bool((archive.values(archive.slots()) >= premise).all(axis=1).any())


def refute_blocked(whole: RunContext, premise: Floats) -> None:
    """Records that a layer's edges are too few, or join its vertices too weakly, for any tour."""
    whole.proof.cuts.refute(premise[None])
    if whole.proof.proof_log is not None:
        whole.proof.proof_log.premises.blocked.append(premise)
    whole.proof.update()


class _LayerRun:
    """`objectives` lists those of the whole graph that the layer has. Any other is only a guide."""

    def __init__(
        self,
        whole: RunContext,
        premise: Floats,
        derive: Callable[[Graph], Graph],
        objectives: list[int],
        seed: int | None = None,
    ) -> None:
        self._whole = whole
        self._premise = premise
        self._objectives = objectives
        whole.switch_to(MERGING)
        graph = derive(whole.graph)
        whole.add_work(graphs.work_of_a_layer(whole.graph))
        proof = ProofState(graph, whole.control, tuning=whole.tuning, proof_log=self._new_log())
        self.context = whole.sibling(proof, derive, seed)
        self._widening = Widening(self._needed_premise(), objectives)
        self._inherited_cuts = 0

    def is_refuted_at_once(self) -> bool:
        if not graphs.is_plainly_blocked(self.context.graph):
            return False
        refute_blocked(self._whole, self._premise)
        return True

    def take_over(self) -> None:
        """Gives the layer its tours, and all that was proven of looser layers."""
        whole = self._whole
        proof = self.context.proof
        slots = whole.archive.slots()
        is_in_layer = (whole.archive.values(slots) >= self._premise).all(axis=1)
        for tour in whole.archive.solutions_at(slots[is_in_layer]):
            proof.archive.add(tour)
        self._count_moved(int(is_in_layer.sum()))
        if self._objectives:
            self._inherit_proof()
        self._inherited_cuts = proof.cuts.count
        self.context.go_on_from(whole)
        self.context.switch_to(CORNERS)
        proof.update()

    def hand_back(self, with_proof: bool) -> None:
        whole = self._whole
        archive = self.context.archive
        self.context.is_over = True
        self.context.pass_work_to(whole)
        self._count_moved(len(archive))
        whole.add_tours(archive.solutions_at(archive.slots()))
        if with_proof:
            self._pass_on_proof()
        whole.switch_to(CORNERS)
        whole.proof.update()

    def _new_log(self) -> ProofLog | None:
        whole = self._whole
        if whole.proof.proof_log is None:
            return None
        may_enumerate = whole.graph.n <= whole.tuning.most_listed_layer_vertices
        return whole.proof.proof_log.for_layer(may_enumerate)

    def _needed_premise(self) -> Floats:
        """The premise, without the thresholds that the limits set for every tour anyway."""
        at_least = self._whole.graph.rules.at_least
        if at_least is None:
            return self._premise
        return np.where(self._premise > at_least, self._premise, -np.inf)

    def _count_moved(self, tour_count: int) -> None:
        graph = self._whole.graph
        self._whole.add_work(tour_count * (_TOUR_WORK + _TOUR_WORK_PER_GAIN * graph.k * graph.n))

    def _inherit_proof(self) -> None:
        whole_cuts = self._whole.proof.cuts
        cuts = self.context.proof.cuts
        worst = graphs.worst_objectives(self._whole.graph)
        directions, bounds = whole_cuts.arrays_under(self._premise)
        is_about_others = ~directions[:, worst].any(axis=1)
        cuts.add_all(directions[is_about_others][:, self._objectives], bounds[is_about_others])
        targets = whole_cuts.refuted_targets()
        holds_here = (targets[:, worst] <= self._premise[worst]).all(axis=1)
        cuts.refute(np.ascontiguousarray(targets[holds_here][:, self._objectives]))

    def _pass_on_proof(self) -> None:
        whole_proof = self._whole.proof
        proof = self.context.proof
        widening = self._widening
        directions, bounds = proof.cuts.arrays()
        directions = directions[self._inherited_cuts :]
        bounds = bounds[self._inherited_cuts :]
        whole_proof.cuts.add_all(widening.directions(directions), bounds, widening.cut_premise)
        if whole_proof.proof_log is not None and proof.proof_log is not None:
            whole_proof.proof_log.add_layer(proof.proof_log, directions, bounds, widening)
        if self._objectives:
            whole_proof.cuts.refute(widening.targets(self._refuted_targets()))
        if proof.ratio > 0 and not self.context.has_tour:
            whole_proof.cuts.refute(self._premise[None])

    def _refuted_targets(self) -> Floats:
        """Those that the layer has recorded, and those that its enumeration implies."""
        proof = self.context.proof
        quality = proof.by_ratio
        refuted = proof.cuts.refuted_targets()
        strength = 1.0 if quality.strength == 1 else quality.listed_strength
        if strength == 0:
            return refuted
        most_targets = _TARGETS_PER_TOUR * (len(proof.archive) + 1)
        return np.vstack([refuted, quality.targets(strength, most_targets, proof.control)])
