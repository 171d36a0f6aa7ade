from enum import IntEnum

class Kind(IntEnum):
    SUM = 0
    PRIZES = 1
    WORST = 2
    FINISH = 3
    DURATION = 4
    LATENESS = 5
