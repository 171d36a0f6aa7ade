from mctsp.exact.relaxation.formulation import Formulation

class LatePaths:
    def __init__(self, formulation: Formulation) -> None: ...
