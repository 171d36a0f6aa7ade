from mctsp.exact.relaxation.formulation import Formulation

class LatePaths:
    def __init__(self, form: Formulation) -> None: ...
