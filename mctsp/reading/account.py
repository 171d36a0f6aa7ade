"""What a reader has made of a file, down to what it left out and why. `mctsp inspect` prints it."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

POINTS, MATRIX, EDGES = KINDS = ("points", "matrix", "edges")
_MOST_OMISSIONS = 50


class Role(Enum):
    WEIGHTS = "weights"
    COORDINATE = "coordinate"
    HEMISPHERE = "hemisphere"
    TAIL = "from"
    HEAD = "to"
    TIME = "time window"
    LABELS = "labels"
    LEFT_OUT = "left out"


class Doubt(Enum):
    """When leaving a column out takes a warning."""

    NEVER = 0  # its role is certain, or the user has chosen the columns
    IF_FIGURES = 1  # it seems to be text, but any cell could prove otherwise
    ALWAYS = 2


class Column(NamedTuple):
    title: str
    role: Role
    reason: str = ""  # for leaving it out
    doubt: Doubt = Doubt.NEVER
    unit: str | None = None


def left_out(title: str, reason: str, doubt: Doubt = Doubt.NEVER) -> Column:
    return Column(title, Role.LEFT_OUT, reason, doubt)


@dataclass
class Account:
    """Of one table, or of one file in a format that has none."""

    place: str
    kind: str
    reason: str  # for that kind
    header: int | None = None  # its line
    columns: list[Column] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)  # of all but columns
    unlisted: int = 0  # further omissions

    def omit(self, what: str, reason: str) -> None:
        if len(self.omissions) < _MOST_OMISSIONS:
            self.omissions.append(f"{what}: {reason}")
        else:
            self.unlisted += 1
