"""What has been established about all tours that count. All values are in ticks."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from .question import Question
from .records import Array


class Facts:
    def __init__(self, question: Question) -> None:
        self.question = question
        # Rows of k slopes and a limit: slopes . value <= limit.
        self.cuts = np.empty((0, question.k + 1), dtype=object)
        # Only a tour that is no better than one of the `rivals` reaches one of these.
        self.refuted = np.empty((0, question.k), dtype=object)
        self.rivals: list[Array] = []

    def excludes(self, value: Array) -> bool:
        """Whether no tour is as good in every objective, rivals aside."""
        objectives = zip(self.question.objectives, value, strict=True)
        value = np.array([each.next_possible(ticks) for each, ticks in objectives], dtype=object)
        return bool(
            (value > np.array(self.question.highest, object)).any()
            or (self.refuted <= value).all(axis=1).any()
            or (self.cuts[:, :-1] @ value > self.cuts[:, -1]).any()
        )

    def add_rival(self, sums: Iterable[int]) -> None:
        """Books a tour by upper bounds on its ticks, and on their negation under each ceiling."""
        question, numbers = self.question, np.array(list(sums), dtype=object)
        least = np.array([*question.lowest, *(-top for top in question.ceilings.values())], object)
        if (numbers >= least).all():
            self.rivals.append(
                np.minimum(numbers[: question.k], np.array(question.highest, object))
            )


def whole_cut(slopes: list[Fraction], limit: Fraction) -> list[int]:
    common = math.lcm(*(slope.denominator for slope in slopes))
    return [math.floor(number * common) for number in (*slopes, limit)]
