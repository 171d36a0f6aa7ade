from mctsp.bounds.one_tree import OneTree
from mctsp.core.arrays import Floats, Vertices

class HeldKarp(OneTree):
    @property
    def proving(self) -> Floats: ...
    def ascend(
        self, potential: Floats, neighbours: Vertices, tour: Vertices, steps: int, enough: float
    ) -> float: ...
    def ascend_on(
        self,
        edges: Vertices,
        potential: Floats,
        goal: float,
        steps: int,
        enough: float,
    ) -> tuple[Floats, float]: ...
    def tree_on(self, edges: Vertices) -> Vertices: ...
