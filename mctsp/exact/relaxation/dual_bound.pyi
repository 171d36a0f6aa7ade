from mctsp.core.control import Control
from mctsp.exact.relaxation.formulation import Formulation

class DualBound:
    def __init__(self, formulation: Formulation, control: Control) -> None: ...
