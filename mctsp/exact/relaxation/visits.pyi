from mctsp.exact.relaxation.separator import Separator

class Visits:
    def __init__(self, separator: Separator, origin: int) -> None: ...
