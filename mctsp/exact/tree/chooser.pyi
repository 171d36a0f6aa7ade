from mctsp.core.arrays import Floats
from mctsp.exact.relaxation.formulation import Formulation
from mctsp.exact.simplex.dual_simplex import Simplex

class Chooser:
    def __init__(self, form: Formulation, simplex: Simplex, history: Floats) -> None: ...
