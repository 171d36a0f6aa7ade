from mctsp.search.optional.cycle import Cycle

class Descent:
    def __init__(self, cycle: Cycle) -> None: ...
