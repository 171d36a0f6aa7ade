"""The run that the same call would make without its precedences and windows.

It has that call's graph, seed, goal and stages, and so proves the very same bounds. It pauses while
those could not raise the ratio under the rules. That is why the rules never weaken a bound.
"""

from collections.abc import Callable, Iterator

from mctsp.plan.context import RunContext
from mctsp.plan.stage import Condition, Member, Stage
from mctsp.plan.without_order import WORK_PER_GAIN, UnorderedRun
from mctsp.proof.goal import GraphGoal

# This gives the stages of a run that has no time limit.
StagesOf = Callable[[RunContext, GraphGoal], Iterator[Stage]]

_MOST_TARGETS = 2**17  # An exact front hands over at most this many refuted targets.


class _PausingStage(Stage):
    """Serves another stage while it `is_wanted`, and leaves that one able to go on."""

    def __init__(self, context: RunContext, stage: Stage, is_wanted: Condition) -> None:
        super().__init__(context, stage.members, stage.budget, is_wanted)
        self._stage = stage

    def next_member(self) -> Member | None:
        return self._stage.next_member() if self._is_wanted() else None


class PlainRun(UnorderedRun):
    def __init__(self, whole: RunContext, stages_of: StagesOf) -> None:
        assert whole.plain_graph is not None
        whole.add_work(WORK_PER_GAIN * whole.graph.k * whole.graph.n**2)
        super().__init__(whole, whole.plain_graph(), whole.seed)
        self._stages_of = stages_of
        self._stages: Iterator[Stage] | None = None
        self._paused: Stage | None = None
        self._is_done = False

    def stages(self, goal: GraphGoal) -> Iterator[Stage]:
        """Goes on until its end, or until it cannot raise the ratio of the whole run."""
        if self._stages is None:
            self._stages = self._stages_of(self._context, goal._replace(min_ratio=0))
        self._note_weakest_targets()
        # The tours that it hands back may leave other corners the weakest.
        while not self._is_done and self._may_help():
            self._context.go_on_from(self._whole)
            yield from self._while_it_may_help(self._stages)
            self._hand_back()

    def _while_it_may_help(self, stages: Iterator[Stage]) -> Iterator[Stage]:
        while self._may_help():
            if self._paused is None:
                self._paused = next(stages, None)
            if self._paused is None:
                self._is_done = True
                return
            yield _PausingStage(self._context, self._paused, self._may_help)
            if self._may_help():
                self._paused = None

    def _pass_on_the_proof(self) -> None:
        proof = self._context.proof
        if proof.ratio == 1:  # Dynamic programming proves that without any cut.
            proof.cuts.refute(proof.by_ratio.targets(1, _MOST_TARGETS, proof.control))
        super()._pass_on_the_proof()
