import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Mask
from mctsp.core.control import Control
from mctsp.exact.days.dominance import Dominance
from mctsp.exact.days.pruning import Pruning
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive

class Selection:
    def __init__(
        self,
        graph: Graph,
        pruning: Pruning,
        dominance: Dominance,
        known: Archive,
        found: Archive,
        memory: int,
        control: Control,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def path_count(self) -> int: ...
    @property
    def is_complete(self) -> bool: ...
    @property
    def is_too_large(self) -> bool: ...
    @property
    def met_near_miss(self) -> bool: ...
    def advance(self, until: int) -> bool: ...
    def open_paths(self) -> NDArray[np.int64]: ...
    def refuted(self) -> Mask: ...
