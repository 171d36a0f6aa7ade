"""What a search tree leaves behind for a certificate."""

from typing import NamedTuple

from mctsp.core.arrays import Floats


class HeavyEdges(NamedTuple):
    """The edges that a tally counts: those whose gain in an objective is above a threshold."""

    objective: int
    threshold: float


Inequality = bytes | HeavyEdges  # the bits of its sets, or a tally


class Dual(NamedTuple):
    """A dual, as docs/certificates.md defines it."""

    multipliers: Floats
    clips: Floats
    prices: Floats
    inequalities: list[Inequality]
    inequality_prices: Floats


class EdgeSplit(NamedTuple):
    tail: int
    head: int


class CountSplit(NamedTuple):
    inequality: Inequality
    most: int  # crossings or heavy edges on the first side; the second has more


Step = Dual | EdgeSplit | CountSplit
# Steps with their nodes, in order. A node is named by the sides taken to it: 0 below, 1 above.
Log = list[tuple[bytes, Step]]
