"""Finds the vertices that the text of an option names."""

from collections.abc import Hashable
from contextlib import suppress

from mctsp.core import arguments
from mctsp.problem import Problem


class Finder:
    """Turns text into the labels or positions that `solve` takes as vertices."""

    def __init__(self, problem: Problem) -> None:
        self._n = problem._shape[1]
        self._labels = problem.labels
        # Of several labels with the same text, the first one wins.
        self._label_of_text = {str(label): label for label in reversed(problem.labels or ())}

    def knows(self, text: str) -> bool:
        try:
            self.find(text, "")
        except ValueError:
            return False
        return True

    def find(self, text: str | None, option: str) -> Hashable:
        """The vertex whose label is `text`, or else whose position is. Errors name `option`."""
        if text is None:
            return None
        if text in self._label_of_text:
            return self._label_of_text[text]
        labels = self._labels
        with suppress(ValueError):
            position = arguments.vertex(int(text), option, self._n, labels)
            if labels and position is not None:
                return labels[position]
            return position
        known = f"0 to {self._n - 1}" if labels is None else f"{labels[0]!r} to {labels[-1]!r}"
        raise ValueError(f"{option} {text} is not a vertex; they run from {known}")

    def pair(self, text: str, option: str) -> tuple[Hashable, Hashable]:
        """The two vertices of "A,B". Labels may hold commas, so each comma is tried."""
        commas = [position for position, character in enumerate(text) if character == ","]
        pairs = []
        errors = []
        for comma in commas:
            try:
                tail = self.find(text[:comma].strip(), option)
                head = self.find(text[comma + 1 :].strip(), option)
                pairs.append((tail, head))
            except ValueError as error:
                errors.append(error)
        if len(commas) == 1 and errors:
            raise errors[0]
        if len(pairs) != 1:
            raise ValueError(f"{option} {text} does not name one pair of vertices as A,B")
        return pairs[0]
