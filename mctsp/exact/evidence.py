"""What a search tree leaves behind for a certificate. docs/certificates.md defines the terms."""

from typing import NamedTuple

from mctsp.core.arrays import Floats


class HeavyEdges(NamedTuple):
    """The edges that a tally counts: those whose gain in an objective is above a threshold."""

    objective: int
    threshold: float


class WithWitnesses(bytes):
    """The bits of sets of vertices, where each set is followed by a word with its two witnesses."""


# An inequality is given by the bits of its sets of vertices, or by the edges that it counts.
Inequality = bytes | HeavyEdges


class Dual(NamedTuple):
    """A dual solution of a linear program, from which the checker recomputes its bound."""

    multipliers: Floats  # Shape (2, k): on the gains, and on the negated gains.
    clips: Floats  # Shape (2, k): what gains are raised to, and what they are lowered to.
    prices: Floats  # For leaving each vertex and, if directed, in a second row for entering it.
    inequalities: list[Inequality]
    inequality_prices: Floats


class EdgeSplit(NamedTuple):
    """A branching step whose first side lacks the edge, and whose second side has it."""

    tail: int
    head: int


class CountSplit(NamedTuple):
    """A branching step on what an inequality counts: up to `most` on the first side, else more."""

    inequality: Inequality
    most: int


Step = Dual | EdgeSplit | CountSplit
# A tree's steps in order, each with its node. A node is named by the path to it from the root,
# with a byte of 0 for the first side of a split and 1 for the second.
Log = list[tuple[bytes, Step]]
