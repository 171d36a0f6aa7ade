from mctsp.search.optional.descent import Descent

class Kicker:
    def __init__(self, descent: Descent, seed: int) -> None: ...
