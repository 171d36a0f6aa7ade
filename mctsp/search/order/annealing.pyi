from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.pareto.archive import Archive

class Annealing:
    def __init__(self, costs: ReducedCosts, seed: int, control: Control) -> None: ...
    def start(
        self,
        tour: Vertices,
        moves: int,
        heat: float,
        known: Archive,
        found: Archive,
        first: int = 1,
        length: int | None = None,
    ) -> None: ...
    def start_repair(
        self, tour: Vertices, moves: int, heat: float, first: int, length: int
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
    @property
    def tour(self) -> Vertices: ...
    @property
    def work(self) -> int: ...
