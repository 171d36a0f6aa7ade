from mctsp.core.arrays import Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.days.day import Day

class Filling:
    def __init__(self, day: Day, neighbours: Vertices, known: Archive, found: Archive) -> None: ...
