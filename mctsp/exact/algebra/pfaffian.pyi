from mctsp.core.control import Control

class SkewMatrix:
    def __init__(self, size: int, control: Control) -> None: ...
