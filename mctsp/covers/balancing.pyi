from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

def rivalry(total: WeightedSum, prices: Floats | None, rows: int) -> float: ...
def balanced_prices(
    total: WeightedSum, prices: Floats | None, sweeps: int, control: Control
) -> Floats: ...
