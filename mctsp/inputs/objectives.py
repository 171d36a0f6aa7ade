"""The objectives that are no sums over edges, as the user states them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from mctsp.core.arrays import Array
from mctsp.inputs.windows import HasCoords, PerVertex


@dataclass(frozen=True, eq=False)
class Worst:
    """A tour's largest weight if this is minimised, and its least if it is maximised.

    A tour that skips all optional stops has no edge, and counts as having the best weight.

    Attributes:
        weights: One objective in any form that `solve` takes, or the name of another objective.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 5, 7], [1, 0, 1, 5], [5, 1, 0, 1], [7, 5, 1, 0]]
        >>> front = mctsp.solve({"km": km, "longest leg": mctsp.Worst("km")}, sense="min")
        >>> front.values.tolist()
        [[10, 7], [12, 5]]
    """

    weights: str | ArrayLike | HasCoords | Any


@dataclass(frozen=True, eq=False)
class Finish:
    """When a closed tour is back at its origin, or a path's last service ends.

    It needs `windows`, and is always minimised. The ratio measures it from the first vertex's
    `earliest`.

    Example:
        >>> import mctsp
        >>> minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
        >>> windows = mctsp.Windows({1: 40}, None, travel="minutes", service={1: 5, 2: 5})
        >>> objectives = {"minutes": minutes, "home": mctsp.Finish()}
        >>> mctsp.solve(objectives, sense="min", windows=windows).values.tolist()
        [[45, 55]]
    """


@dataclass(frozen=True, eq=False)
class Duration:
    """`Finish` minus the latest departure that keeps every window and does not delay the finish.

    It needs `windows`, is always minimised, and may not stand beside `Lateness`.

    Example:
        >>> import mctsp
        >>> minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
        >>> windows = mctsp.Windows({1: 100}, None, travel=minutes, service={1: 5, 2: 5})
        >>> mctsp.solve(mctsp.Duration(), windows=windows).values.tolist()
        [[55]]
    """


@dataclass(frozen=True, eq=False)
class Lateness:
    """The sum of `weight * max(0, begin - due)`, where `begin` is when a vertex's service begins.

    For the origin of a closed tour, the return counts. It needs `windows`, which stay hard, and is
    always minimised.

    Attributes:
        due: One time, one per vertex, or a mapping by label. An absent vertex is never late.
        weight: One number, one per vertex, or a mapping by label. Where it is absent, it is 1.

    Example:
        >>> import mctsp
        >>> minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
        >>> windows = mctsp.Windows(None, None, travel=minutes)
        >>> mctsp.solve(mctsp.Lateness({1: 10, 2: 20}), windows=windows).values.tolist()
        [[5]]
    """

    due: float | str | PerVertex
    weight: float | PerVertex = 1
    # A `Problem` keeps clock times as they were given, since other windows give them other numbers.
    _stated_due: tuple[Any, ...] | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.due, Iterator):  # The due dates are read more than once.
            object.__setattr__(self, "due", list(self.due))


@dataclass(frozen=True, eq=False)
class Prizes:
    """The sum over the vertices that a tour visits, the origin included. It is always maximised.

    Tours differ in it only if `optional` lets them skip stops.

    Attributes:
        values: One number, one per vertex, or a mapping by label. Where it is absent, it is 0.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 5], [1, 0, 4], [5, 4, 0]]
        >>> prizes = mctsp.Prizes([0, 2, 7])
        >>> mctsp.solve({"km": km, "prizes": prizes}, sense="min", optional=True).values.tolist()
        [[0, 0], [2, 2], [10, 9]]
    """

    values: float | PerVertex = 1


# A `Problem` holds one of these for each objective, or None for a sum. There, the numbers per
# vertex are arrays, and the weights of `Worst` are among the problem's own.
Definition = Worst | Finish | Duration | Lateness | Prizes
Definitions = tuple[Definition | None, ...]
OfTime = Finish | Duration | Lateness
KINDS = ("sum", "worst", "finish", "duration", "lateness", "prizes")


def kind_of(definition: Definition | None) -> str:
    """The word for an objective's kind: "sum", "worst", "finish" and so on."""
    return "sum" if definition is None else type(definition).__name__.lower()


def has_negative_weights(offsets: Array, kinds: Sequence[str] | None) -> bool:
    """Whether a ratio is measured from negative weights, and so says little."""
    if kinds is not None:
        offsets = offsets[[kind != "finish" for kind in kinds]]
    return bool(offsets.any())
