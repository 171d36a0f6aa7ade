from mctsp.candidates.reduced_costs import ReducedCosts

class Timeline:
    def __init__(self, costs: ReducedCosts) -> None: ...
