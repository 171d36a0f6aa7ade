"""What every format's reader hands back, and how it reports a fault."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from mctsp.core.arrays import Array, Labels, Vertices
from mctsp.core.size_caps import check_ordered_size, check_size
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.missing import Missing
from mctsp.inputs.weights import Source

_LONGEST_QUOTE = 60
_ELLIPSIS = "..."


class ContentError(ValueError):
    """A fault in a file; `read` adds the file's name."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line

    def with_hint(self, hint: str) -> ContentError:
        return ContentError(f"{self}; {hint}", self.line)


class Times(NamedTuple):
    """The windows that come with a matrix of travel times."""

    earliest: Array
    latest: Array
    service: Array


@dataclass(frozen=True)
class Objective:
    """One matrix of a file. It is built only once all files together are known to fit.

    Attributes:
        name: Its name, if the file gives one.
        n: The number of vertices.
        build: Returns the weights, masked or NaN where one is absent.
        labels: The labels of the vertices.
        unit: The unit of the weights.
        axes: The titles of the coordinates, for points.
        is_points: Whether `build` returns a `Geometry`.
        is_distance: Whether the file's format is one for distances.
        from_columns: Whether the option `columns` has already been applied.
        part: What error messages call its part of the file, such as a sheet.
        missing: What an absent weight means in the file's format.
        forbidden: A mask of the edges that the file forbids.
        required: The edges that the file requires.
        precedences: The pairs of vertices whose order the file prescribes.
        times: The time windows, if the weights are their travel times.
        prizes: The prize of each vertex, if the file lets tours skip vertices.
    """

    name: str | None
    n: int
    build: Callable[[], Source]
    labels: Labels | None = None
    unit: str | None = None
    axes: tuple[str, ...] = ()
    is_points: bool = False
    is_distance: bool = False
    from_columns: bool = False
    part: str | None = None
    missing: Missing = None
    forbidden: Array | None = None
    required: Vertices | None = None
    precedences: Vertices | None = None
    times: Times | None = None
    prizes: Array | None = None

    @classmethod
    def of(
        cls, name: str | None, entries: Source, labels: Labels | None = None, **facts: Any
    ) -> Objective:
        """The objective of weights that are already built. `facts` are further attributes."""
        is_points = isinstance(entries, Geometry)
        return cls(name, len(entries), lambda: entries, labels, is_points=is_points, **facts)


def check_size_at(k: int, n: int, line: int | None = None, points: bool = False) -> None:
    """Raises a `ContentError` for this line if k objectives over n vertices are too many."""
    try:
        check_size(k, n, points)
    except ValueError as error:
        raise ContentError(str(error), line) from None


def check_ordered_size_at(n: int, line: int) -> None:
    """Raises a `ContentError` for this line if n is too large for precedences or windows."""
    try:
        check_ordered_size(n)
    except ValueError as error:
        raise ContentError(str(error), line) from None


def quote(text: object) -> str:
    """Something from a file, quoted and shortened to fit into a one-line message."""
    shown = repr(text)
    if len(shown) <= _LONGEST_QUOTE:
        return shown
    return shown[: _LONGEST_QUOTE - len(_ELLIPSIS)] + _ELLIPSIS
