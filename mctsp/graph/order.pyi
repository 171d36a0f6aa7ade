import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.timing import Timing

class Order:
    def __init__(
        self,
        origin: int,
        before: NDArray[np.bool_],
        right_before: NDArray[np.bool_],
        beside: Vertices | None,
        timing: Timing | None = None,
        narrowed: Timing | None = None,
        quickest: Floats | None = None,
    ) -> None: ...
    @property
    def origin(self) -> int: ...
    @property
    def timing(self) -> Timing | None: ...
    @property
    def narrowed(self) -> Timing | None: ...
    def any_tour(self) -> Vertices: ...
