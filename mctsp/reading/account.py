"""The record of how a file was read, and what was left out and why. `mctsp inspect` prints it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

POINTS = "points"
MATRIX = "matrix"
EDGES = "edges"
KINDS = (POINTS, MATRIX, EDGES)
# These two hold no weights.
STOPS = "stops"
PAIRS = "precedences"
_MOST_OMISSIONS = 50  # Further ones are only counted, so that the account stays readable.


class Role(Enum):
    """What a column of a table is used for."""

    WEIGHTS = "weights"
    COORDINATE = "coordinate"
    HEMISPHERE = "hemisphere"
    TAIL = "from"
    HEAD = "to"
    TIME = "time window"
    LABELS = "labels"
    LEFT_OUT = "left out"
    VERTEX = "vertex"
    EARLIEST = "earliest"
    LATEST = "latest"
    WINDOW = "earliest and latest"
    DATE = "date"
    SERVICE = "service"
    DUE = "due"
    PENALTY = "penalty"
    PRIZE = "prize"
    BEFORE = "earlier vertex"
    AFTER = "later vertex"
    PREDECESSORS = "predecessors"
    SUCCESSORS = "successors"


LIMIT_ROLES = (Role.EARLIEST, Role.LATEST, Role.DUE)
TIME_ROLES = (*LIMIT_ROLES, Role.WINDOW, Role.DATE, Role.SERVICE)
PAIR_ROLES = (Role.PREDECESSORS, Role.SUCCESSORS)


class Doubt(Enum):
    """Whether the user is warned that a column is left out."""

    NEVER = 0  # The column's role is certain, or the user has chosen the columns.
    IF_FIGURES = 1  # The column seems to be text, so it takes a warning only if it has figures.
    ALWAYS = 2


class Column(NamedTuple):
    title: str
    role: Role
    reason: str = ""  # This says why the column is left out, if it is.
    doubt: Doubt = Doubt.NEVER
    unit: str | None = None


def left_out(title: str, reason: str, doubt: Doubt = Doubt.NEVER) -> Column:
    return Column(title, Role.LEFT_OUT, reason, doubt)


@dataclass
class Account:
    """How one table was read, or one file in a format that has no tables.

    Attributes:
        place: The file, or the file and its sheet.
        kind: What the content was taken for, one of `KINDS`, or `STOPS` or `PAIRS`.
        reason: Why it was taken for that.
        header: The line of the header, if there is one.
        columns: What became of each column.
        omissions: What else was left out, each with its reason.
        unlisted: The number of further omissions.
    """

    place: str
    kind: str
    reason: str
    header: int | None = None
    columns: list[Column] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    unlisted: int = 0

    @property
    def holds_edges(self) -> bool:
        return self.kind in (MATRIX, EDGES)

    def omit(self, what: str, reason: str) -> None:
        if len(self.omissions) < _MOST_OMISSIONS:
            self.omissions.append(f"{what}: {reason}")
        else:
            self.unlisted += 1
