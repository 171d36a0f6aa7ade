import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.control import Control

class FactorPolynomial:
    def __init__(
        self,
        edges: Vertices,
        exponents: NDArray[np.int64],
        degrees: Vertices,
        period: int,
        seed: int,
        control: Control,
    ) -> None: ...
    def terms(self) -> NDArray[np.bool_]: ...
    def edges_towards(self, exponent: int, vertex: int) -> NDArray[np.bool_]: ...
