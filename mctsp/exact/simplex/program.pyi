from mctsp.core.arrays import Floats

class Program:
    def __init__(self, most_rows: int, dense_rows: int = 0) -> None: ...
    @staticmethod
    def from_dense(
        matrix: Floats, row_bounds: Floats, bounds: Floats, costs: Floats
    ) -> Program: ...
    @property
    def solution(self) -> Floats: ...
