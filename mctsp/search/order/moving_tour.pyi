from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control

class MovingTour:
    def __init__(self, costs: ReducedCosts, seed: int, control: Control) -> None: ...
    @property
    def tour(self) -> Vertices: ...
    @property
    def work(self) -> int: ...
