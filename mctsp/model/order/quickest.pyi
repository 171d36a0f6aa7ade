from mctsp.core.arrays import Floats
from mctsp.core.control import Control

def shorten(times: Floats, origin: int, control: Control) -> bool: ...
