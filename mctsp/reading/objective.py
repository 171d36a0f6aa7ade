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
    """One matrix of a file. It is built only once all files together are known to fit."""

    name: str | None
    n: int
    build: Callable[[], Source]  # masked or NaN where a weight is absent
    labels: Labels | None = None
    unit: str | None = None
    axes: tuple[str, ...] = ()  # the titles of its coordinates
    is_points: bool = False
    is_distance: bool = False  # by what its format is for
    from_columns: bool = False  # whether `columns` has been applied
    part: str | None = None  # what errors call its part of the file
    missing: Missing = None  # what the format means by an absent weight
    forbidden: Array | None = None  # a mask
    required: Vertices | None = None
    precedences: Vertices | None = None
    times: Times | None = None

    @classmethod
    def of(
        cls, name: str | None, entries: Source, labels: Labels | None = None, **facts: Any
    ) -> Objective:
        is_points = isinstance(entries, Geometry)
        return cls(name, len(entries), lambda: entries, labels, is_points=is_points, **facts)


def check_size_at(k: int, n: int, line: int | None = None, points: bool = False) -> None:
    try:
        check_size(k, n, points)
    except ValueError as error:
        raise ContentError(str(error), line) from None


def check_ordered_size_at(n: int, line: int) -> None:
    try:
        check_ordered_size(n)
    except ValueError as error:
        raise ContentError(str(error), line) from None


def quote(text: object) -> str:
    """File content made fit for a one-line message."""
    shown = repr(text)
    return shown if len(shown) <= 60 else f"{shown[:57]}..."
