"""The index that pandas keeps in a Parquet file: as columns, or as a range in the metadata."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mctsp.reading.objective import Objective
from mctsp.reading.text.names import whole_number

UNNAMED = "__index_level_"  # The title of an index without a name begins with this.


class RangeIndex(NamedTuple):
    """An index of evenly spaced integers, which pandas stores only in the metadata."""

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
        columns = list(map(int, titles))
        columns_are_default = columns == list(range(len(titles)))
        if columns_are_default and self.is_default:
            return False
        if columns_are_default or self.is_default:
            # An axis that counts from 0 holds labels only if the other axis has the same numbers.
            return set(columns) == set(self.labels)
        return True

    def label(self, objective: Objective) -> Objective:
        """The objective with this index as its labels, unless it has labels of its own."""
        is_unlabelled = objective.labels in (None, tuple(range(objective.n)))
        if is_unlabelled and not self.is_default and objective.n == len(self.labels):
            return replace(objective, labels=tuple(self.labels))
        return objective


def index_titles(metadata: dict[str, Any], titles: Sequence[str]) -> list[str]:
    """The titles of the columns that were the index. `metadata` is what pandas has stored."""
    levels = _levels(metadata)
    return [title for title in titles if title in levels or title.startswith(UNNAMED)]


def range_index(metadata: dict[str, Any], row_count: int) -> RangeIndex | None:
    """The range that pandas has stored as the index, if there is one and it fits the rows."""
    for level in _levels(metadata):
        try:
            labels = range(level["start"], level["stop"], level["step"])
            # Other programs keep pandas' metadata when they drop or add rows.
            if len(labels) == row_count:
                return RangeIndex(str(level.get("name") or ""), labels)
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
    return None


def _levels(metadata: dict[str, Any]) -> list[Any]:
    """For each level of the index, the title of its column or the description of a range."""
    levels = metadata.get("index_columns")
    return levels if isinstance(levels, list) else []
