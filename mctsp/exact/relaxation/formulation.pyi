import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Mask
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.simplex.program import Program
from mctsp.graph.graph import Graph

class Formulation:
    def __init__(
        self, graph: Graph, targets: Floats, basis: Basis, left_out: Mask | None = None
    ) -> None: ...
    @property
    def program(self) -> Program: ...
    def basic_rows(self) -> NDArray[np.bool_]: ...
