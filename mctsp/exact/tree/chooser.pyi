from mctsp.core.arrays import Floats
from mctsp.exact.relaxation.formulation import Formulation
from mctsp.exact.simplex.dual_simplex import Simplex

class Chooser:
    def __init__(self, formulation: Formulation, simplex: Simplex, pseudocosts: Floats) -> None: ...
