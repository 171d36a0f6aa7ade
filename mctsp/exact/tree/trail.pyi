from mctsp.exact.relaxation.formulation import Formulation

class Trail:
    def __init__(self, formulation: Formulation) -> None: ...
