from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.pareto.archive import Archive

class Annealing:
    def __init__(self, costs: ReducedCosts, seed: int, control: Control) -> None: ...
    def run(
        self, tour: Vertices, moves: int, heat: float, known: Archive, found: Archive
    ) -> Vertices: ...
    @property
    def work(self) -> int: ...
