from mctsp.core.arrays import Floats, Vertices
from mctsp.proof.one_tree import OneTree

class HeldKarp(OneTree):
    def ascend(
        self, potential: Floats, neighbours: Vertices, tour: Vertices, steps: int, enough: float
    ) -> float: ...
