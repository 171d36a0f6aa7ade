import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Array, Floats, Mask, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph

class MoatAscent:
    def __init__(
        self,
        graph: Graph,
        vertices: Vertices,
        is_needed: Mask,
        entered: NDArray[np.uint64],
        edges: Array,
        target: Floats,
        sizes: Floats,
        direction: Floats,
        penalties: Floats,
        weight_step: float,
        tuning: Tuning,
        control: Control,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def gap(self) -> float: ...
    def allow(self, rounds: int) -> None: ...
    def advance(self, until: int) -> bool: ...
    def check(self) -> tuple[Floats, float]: ...
    def best(self) -> tuple[Floats, Floats]: ...
    def tight_edges(self) -> Vertices: ...
    def relaxed_tours(self) -> tuple[Array, Floats]: ...
