"""Finds the vertex that a cell or an option names."""

from __future__ import annotations

import re
from collections import Counter

from mctsp.core.arrays import Labels
from mctsp.reading.text.names import folded

_WHOLE_NUMBER = re.compile(r"([-+]?[0-9]{1,30})(?:\.0+)?")


class VertexNames:
    """A text names a vertex by its label, or else by its position unless labels are integers."""

    def __init__(self, n: int, labels: Labels | None) -> None:
        self.n = n
        self.labels = labels
        self._by_text: dict[str, int] = {}
        self._by_number: dict[int, int] = {}
        for position, label in enumerate(labels or ()):
            if isinstance(label, int):
                self._by_number[label] = position
            else:
                self._by_text.setdefault(str(label), position)
        # Case and spacing do not matter, unless they are all that tells two labels apart.
        spellings = Counter(map(folded, self._by_text))
        self._by_folded_text = {
            folded(text): position
            for text, position in self._by_text.items()
            if spellings[folded(text)] == 1
        }

    @property
    def has_text_labels(self) -> bool:
        return bool(self._by_text)

    def position(self, text: str) -> int | None:
        named = self._named(text)
        if named is not None:
            return named
        number = _WHOLE_NUMBER.fullmatch(text.strip())
        if number is None:
            return None
        if self._by_number:
            return self._by_number.get(int(number[1]))
        return int(number[1]) if 0 <= int(number[1]) < self.n else None

    def knows(self, text: str) -> bool:
        return self.position(text) is not None

    def is_name(self, text: str) -> bool:
        """Whether the text is a label, and not only a number that might mean something else."""
        return self._named(text) is not None

    def range_text(self) -> str:
        if self.labels is None:
            return f"they run from 0 to {self.n - 1}"
        return f"they run from {self.labels[0]!r:.60} to {self.labels[-1]!r:.60}"

    def _named(self, text: str) -> int | None:
        if text in self._by_text:
            return self._by_text[text]
        return self._by_folded_text.get(folded(text))
