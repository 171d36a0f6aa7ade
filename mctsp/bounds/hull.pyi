from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph

SAME_DIRECTION: float

class Nearest(NamedTuple):
    solved: int
    distance: float

class Facet(NamedTuple):
    normal: Floats
    units: Floats
    depth: float

class Hull:
    def __init__(self, graph: Graph) -> None: ...
    @property
    def count(self) -> int: ...
    def add(self, direction: Floats, point: Floats) -> None: ...
    def nearest(self, direction: Floats) -> Nearest: ...
    def tightest(self, values: Floats) -> Vertices: ...
    def leader(self, corner: Floats, units: Floats) -> int: ...
    def facet(self, corner: Floats, given_units: Floats) -> Facet: ...
