"""Finds the vertices that the text of an option names."""

from collections.abc import Hashable

from mctsp.problem import Problem
from mctsp.reading.vertex_names import VertexNames


class Finder:
    """Turns text into the labels or positions that `solve` takes as vertices."""

    def __init__(self, problem: Problem) -> None:
        self._names = VertexNames(problem._shape[1], problem.labels)

    def find(self, text: str | None, option: str) -> Hashable:
        """The vertex whose label is `text`, or else whose position is. Errors name `option`."""
        if text is None:
            return None
        position = self._names.position(text)
        if position is None:
            raise ValueError(f"{option} {text} is not a vertex; {self._names.range_text()}")
        labels = self._names.labels
        return labels[position] if labels else position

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
