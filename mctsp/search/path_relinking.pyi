from typing import NamedTuple

from mctsp.core.arrays import Floats
from mctsp.pareto.archive import Archive
from mctsp.search.edge_assembly import EdgeAssembly
from mctsp.search.guide_table import GuideTable

class Notches(NamedTuple):
    corners: Floats
    units: Floats
    most_leads: Floats
    usual_lead: float
    passing_lead: float

class PathRelinking(EdgeAssembly):
    def relink(
        self, guides: GuideTable, notches: Notches, partners: int, known: Archive, found: Archive
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
