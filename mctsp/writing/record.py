"""A front's fields as plain data, which is what is saved, exported and drawn."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from mctsp.checker.records import Certificate
from mctsp.core.arrays import Array, Floats, Labels, Vertices
from mctsp.core.phrases import caption
from mctsp.core.words import Sense, Status
from mctsp.writing.scenery import Scenery

_LONGEST_NAME = 1000
_ELLIPSIS = "..."


class Record(NamedTuple):
    """The fields of a `Front`, with those of its bounds and its goal among them."""

    tours: Vertices
    values: Array
    offsets: Array
    directions: Floats
    limits: Floats
    ratio: float
    status: Status
    names: tuple[str, ...]
    labels: Labels | None
    sense: tuple[Sense, ...]
    path: bool
    eps: float
    min_ratio: float
    margins: Floats | None  # Only a record from a file of version 1 has none.
    certificate: Certificate | None
    best_weights: tuple[float, ...] | None
    units: tuple[str | None, ...] | None
    scenery: Scenery
    kinds: tuple[str, ...] | None = None  # This is None if all objectives are sums over edges.
    directed: bool = True  # Older files do not say, and then each direction counts.

    def labels_or_positions(self) -> Sequence[Hashable]:
        return self.labels or range(self.tours.shape[1])

    def label_texts(self) -> list[str]:
        return [str(label) for label in self.labels_or_positions()]

    def unit_per_objective(self) -> tuple[str | None, ...]:
        if self.units is None:
            return (None,) * len(self.names)
        return self.units

    def captions(self, longest_name: int = _LONGEST_NAME) -> list[str]:
        """Each objective's name with its unit and sense, as a title for a column or an axis."""
        names = [_shortened(name, longest_name) for name in self.names]
        return list(map(caption, names, self.unit_per_objective(), self.sense))


def _shortened(text: str, longest: int) -> str:
    if len(text) <= longest:
        return text
    return text[: longest - len(_ELLIPSIS)] + _ELLIPSIS
