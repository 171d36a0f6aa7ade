"""What a search tree leaves behind for a certificate."""

from typing import NamedTuple

from mctsp.core.arrays import Floats


class Dual(NamedTuple):
    """A dual, as docs/certificates.md defines it. An inequality is the bits of its sets."""

    multipliers: Floats
    clips: Floats
    prices: Floats
    inequalities: list[bytes]
    inequality_prices: Floats


class EdgeSplit(NamedTuple):
    tail: int
    head: int


class SetSplit(NamedTuple):
    members: bytes
    crossings: int  # at most so many on the first side, and more on the second


Step = Dual | EdgeSplit | SetSplit
# Steps with their nodes, in order. A node is named by the sides taken to it: 0 below, 1 above.
Log = list[tuple[bytes, Step]]
