from collections.abc import Sequence

from mctsp.core.arrays import Floats
from mctsp.graph.scale import Scale

class Gauge:
    def __init__(
        self,
        scales: Sequence[Scale],
        rounding: float,
        tolerance: float = 0,
        at_least: Floats | None = None,
        spans: Floats | None = None,
    ) -> None: ...
    @property
    def k(self) -> int: ...
    @property
    def additive(self) -> bool: ...
    def of_spans(self, spans: Floats) -> Gauge: ...
    def units(self, corner: Floats) -> Floats: ...
    def targets(self, corners: Floats, goal: float) -> Floats: ...
