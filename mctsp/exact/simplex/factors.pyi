from mctsp.exact.simplex.program import Program

class Factors:
    def __init__(self, program: Program) -> None: ...
