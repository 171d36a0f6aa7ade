"""Finds the vertices that the text of an option names."""

from collections.abc import Hashable
from contextlib import suppress

from mctsp.core import arguments
from mctsp.problem import Problem


class Finder:
    def __init__(self, problem: Problem) -> None:
        self._n, self._labels = problem._shape[1], problem.labels
        self._by_text = {str(label): label for label in reversed(problem.labels or ())}

    def knows(self, text: str) -> bool:
        try:
            self.find(text, "")
        except ValueError:
            return False
        return True

    def find(self, text: str | None, option: str) -> Hashable:
        """The label that reads `text`, or else the one at that position, as `solve` takes it."""
        if text is None:
            return None
        if text in self._by_text:
            return self._by_text[text]
        n, labels = self._n, self._labels
        with suppress(ValueError):
            position = arguments.vertex(int(text), option, n, labels)
            return labels[position] if labels and position is not None else position
        known = f"0 to {n - 1}" if labels is None else f"{labels[0]!r} to {labels[-1]!r}"
        raise ValueError(f"{option} {text} is not a vertex; they run from {known}")

    def pair(self, text: str, option: str) -> tuple[Hashable, Hashable]:
        """Labels may hold commas, so each comma is tried."""
        readings, faults = [], []
        for at in (at for at, char in enumerate(text) if char == ","):
            try:
                tail, head = (self.find(end.strip(), option) for end in (text[:at], text[at + 1 :]))
                readings.append((tail, head))
            except ValueError as error:
                faults.append(error)
        if len(faults) == 1 and not readings:
            raise faults[0]
        if len(readings) != 1:
            raise ValueError(f"{option} {text} does not name one pair of vertices as A,B")
        return readings[0]
