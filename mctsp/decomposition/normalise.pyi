from mctsp.core.arrays import Floats, Vertices

class Normalised:
    def __init__(self, weights: Floats, starts: Vertices, directed: bool) -> None: ...
