from mctsp.core.arrays import Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.order.moving_tour import MovingTour

class Kicking(MovingTour):
    def start(
        self, tour: Vertices, kicks: int, heat: float, known: Archive, found: Archive
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
