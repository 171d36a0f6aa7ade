import numpy as np
from numpy.typing import NDArray

def closure_of(before: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]: ...
