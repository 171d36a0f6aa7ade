from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.routes.ascent import Completions
from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph

class Pruning:
    def __init__(
        self,
        graph: Graph,
        targets: Floats,
        completions: Sequence[Completions],
        remembers: NDArray[np.bool_],
    ) -> None: ...
    @property
    def work(self) -> int: ...
