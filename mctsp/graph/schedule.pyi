from collections.abc import Sequence

from mctsp.core.arrays import Floats
from mctsp.graph.order import Order
from mctsp.graph.scale import Scale

class Schedule:
    def __init__(
        self,
        order: Order,
        scales: Sequence[Scale],
        ends: tuple[float, float, float],
        due: Floats,
        weight: Floats,
        start_lateness: Floats,
    ) -> None: ...
    def of_objectives(self, objectives: list[int]) -> Schedule: ...
    @property
    def ends(self) -> tuple[float, float, float]: ...
    @property
    def lateness_terms(self) -> tuple[Floats, Floats, Floats]: ...
