from mctsp.core.arrays import Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.order.moving_tour import MovingTour

class Annealing(MovingTour):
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
        self, tour: Vertices, moves: int, heat: float, price: float, first: int, length: int
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
