from mctsp.bounds.optional.costs import Costs
from mctsp.bounds.optional.growth import Moats
from mctsp.core.control import Control

class MoatBound:
    def __init__(self, moats: Moats, costs: Costs, control: Control) -> None: ...
