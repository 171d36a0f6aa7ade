import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats

def tightened_windows(
    opens: Floats,
    closes: Floats,
    arc_times: Floats,
    quickest: Floats,
    allowed: NDArray[np.uint8],
    before: NDArray[np.uint8],
    origin: int,
) -> tuple[Floats, Floats]: ...
