"""Names for the array and label types that pass between stages."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Vertices = NDArray[np.int32]
Labels = tuple[Hashable, ...]

# Users pass these two. A vertex is a label or a position, and an item of a front counts as a tour.
Pairs = Iterable[Iterable[Hashable]] | ArrayLike
Tour = Iterable[Hashable] | tuple[Vertices, Array]
