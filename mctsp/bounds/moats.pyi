from mctsp.core.arrays import Floats, Vertices

class Moats:
    def __init__(self, n: int) -> None: ...
    def moves(
        self, edges: Vertices, costs: Floats, slopes: Floats, widest: float, vertex_share: float
    ) -> Floats: ...
