"""What has been established about all tours that count. All values are in ticks."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from .question import Question
from .records import Array


class Facts:
    """The cuts, the refuted targets, and the rivals: tours that are exceptions to a refutation."""

    def __init__(self, question: Question, on_groups: "Facts | None" = None) -> None:
        self.question = question
        # Each tour is no better than some tour through the groups of twins, if there are any.
        self._on_groups = on_groups
        # Each row has k slopes and a limit, and says that slopes . value <= limit.
        self.cuts = np.empty((0, question.k + 1), dtype=object)
        # Each cut holds for the tours that reach its row of these.
        self.cut_premises = np.empty((0, question.k), dtype=object)
        # Each has a premise, and values of which one is no worse than any tour that reaches that.
        self.listings: list[tuple[Array, Array]] = []
        # A tour that reaches one of these targets is no better than one of the rivals.
        self.refuted = np.empty((0, question.k), dtype=object)
        self.rivals: list[Array] = []

    def excludes(self, value: Array) -> bool:
        """Whether no tour is as good in every objective, rivals aside."""
        pairs = zip(self.question.objectives, value, strict=True)
        raised = np.array([objective.next_possible(ticks) for objective, ticks in pairs], object)
        if (raised > np.array(self.question.highest, object)).any():
            return True
        if (self.refuted <= raised).all(axis=1).any():
            return True
        slopes = self.cuts[:, :-1]
        limits = self.cuts[:, -1]
        is_violated = slopes @ raised > limits
        if (self.cut_premises[is_violated] <= raised).all(axis=1).any():
            return True
        for premise, best_values in self.listings:
            if (premise <= raised).all() and not (best_values >= raised).all(axis=1).any():
                return True
        if self._on_groups is None:
            return False
        objectives = self.question.objectives
        gains = [ticks * each.gain_per_tick for ticks, each in zip(raised, objectives, strict=True)]
        return self._on_groups.excludes_gains(gains)

    def excludes_gains(self, gains: list[Fraction]) -> bool:
        """Whether no tour at all, not even a rival, has these sums of gains or more."""
        question = self.question
        value = np.array(question.lowest, object)
        for i, objective in enumerate(question.objectives):
            value[i] = max(value[i], math.ceil(gains[i] / objective.gain_per_tick))
        return self.excludes(value) and not any((rival >= value).all() for rival in self.rivals)

    def add_rival(self, sums: Iterable[int]) -> None:
        """Records a tour as a rival, unless it surely breaks a limit.

        `sums` has an upper bound on the tour's ticks in each of the question's `criteria`.
        """
        question = self.question
        upper_bounds = np.array(list(sums), dtype=object)
        negated_ceilings = [-ceiling for ceiling in question.ceilings.values()]
        least_allowed = np.array([*question.lowest, *negated_ceilings], object)
        if (upper_bounds >= least_allowed).all():
            highest = np.array(question.highest, object)
            self.rivals.append(np.minimum(upper_bounds[: question.k], highest))
