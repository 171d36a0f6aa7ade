import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Mask

class Moats:
    def __init__(self, is_needed: Mask, entered: NDArray[np.uint64]) -> None: ...
