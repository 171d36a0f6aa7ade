"""The index that pandas keeps in a Parquet file: as columns, or as a range in the metadata."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mctsp.reading.objective import Objective
from mctsp.reading.text.names import whole_number

UNNAMED = "__index_level_"  # how the title of an index without a name begins


class RangeIndex(NamedTuple):
    name: str
    labels: range

    @property
    def is_default(self) -> bool:
        return self.labels == range(len(self.labels))

    def labels_a_matrix(self, titles: Sequence[str]) -> bool:
        """Whether both axes of a square are numbered, so that they have to be matched."""
        numbers = [whole_number(title.removeprefix("-")) for title in titles]
        if len(titles) != len(self.labels) or None in numbers:
            return False
        # An axis that only counts from 0 has not been given labels, unless the other repeats them.
        columns = list(map(int, titles))
        if columns == list(range(len(titles))):
            return not self.is_default and set(columns) == set(self.labels)
        return not self.is_default or set(columns) == set(self.labels)

    def label(self, objective: Objective) -> Objective:
        """Gives its labels to rows that have none of their own."""
        is_unlabelled = objective.labels in (None, tuple(range(objective.n)))
        if is_unlabelled and not self.is_default and objective.n == len(self.labels):
            return replace(objective, labels=tuple(self.labels))
        return objective


def index_titles(facts: dict[str, Any], titles: Sequence[str]) -> list[str]:
    """Those of the columns that were the index. `facts` is the metadata "pandas"."""
    return [title for title in titles if title in _levels(facts) or title.startswith(UNNAMED)]


def range_index(facts: dict[str, Any], rows: int) -> RangeIndex | None:
    for level in _levels(facts):
        try:
            labels = range(level["start"], level["stop"], level["step"])
            # Other programs keep pandas' metadata when they drop or add rows.
            if len(labels) == rows:
                return RangeIndex(str(level.get("name") or ""), labels)
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
    return None


def _levels(facts: dict[str, Any]) -> list[Any]:
    levels = facts.get("index_columns")
    return levels if isinstance(levels, list) else []
