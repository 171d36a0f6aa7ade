from mctsp.bounds.optional.growth import Moats

class Slopes:
    def __init__(self, moats: Moats) -> None: ...
