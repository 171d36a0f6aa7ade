"""Each objective's best tour, from a default run on that objective alone.

Alone it may be symmetric, and it has linear programs and a budget of its own.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mctsp.plan.context import RunContext
from mctsp.plan.sums import Outcome


class Ends:
    """`turns_of` plans a run, and yields after each of its turns."""

    def __init__(self, context: RunContext, turns_of: Callable[[RunContext], Iterator[None]]):
        self._context, self._turns_of, self.work = context, turns_of, 0
        self._goal, self._open = 1 - context.tuning.end_shortfall, set(range(context.graph.k))
        self._runs: dict[int, tuple[RunContext, Iterator[None]]] = {}

    def advance(self, work: float) -> bool:
        """Gives about so much work to each end that is not proven. False if there is none."""
        context, k, before = self._context, self._context.graph.k, self._context.work
        if not self._open or not len(context.archive) or context.control.check():
            return False
        ends = np.where(np.eye(k), context.archive.extent()[1], -np.inf)
        strengths = context.proof.by_ratio.corners.strengths_at(ends, np.zeros(k), 0)
        self._open = {i for i in self._open if strengths[i] < self._goal}
        seeds = {i: next(context.seeds) for i in sorted(self._open)}
        context.run([partial(self._treat, i, work, seed) for i, seed in seeds.items()])
        context.proof.update(0)
        self.work += context.work - before
        return bool(self._open)

    def _treat(self, objective: int, work: float, seed: int) -> Outcome:
        context = self._context
        if objective not in self._runs:
            # The end's sum comes first. It guides the sums nearby, and is often proof enough.
            index = context.hull.nearest(np.eye(context.graph.k)[objective]).solved
            if (near := context.solved_sums[index]).level < 2:
                enough = (1 - self._goal) / 4 * float(near.guide.direction @ abs(near.value))
                return context.solve_again(index, enough, seed)
            alone = context.of_objective(objective)
            self._runs[objective] = alone, self._turns_of(alone)
        alone, turns = self._runs[objective]
        before, nothing = alone.work, context.archive.sibling()
        for _ in turns:
            if alone.work > before + work or alone.proof.ratio >= self._goal:
                break
        if alone.work <= before + work:
            self._open.remove(objective)
        return Outcome(nothing, alone.work - before, alone.archive.best(np.ones(1)))
