"""The numbers and switches that choose between the methods of `approximate` and `cover_front`.

They decide how long a run takes and which solutions it finds, but not what it guarantees.
"""

import math
from typing import NamedTuple

from mctsp.core.tuning import DEFAULT_TUNING, Tuning
from mctsp.exact.algebra.factors import work_of_sums
from mctsp.exact.algebra.memory import MOST_BYTES
from mctsp.exact.algebra.table import WorkEstimate


class Settings(NamedTuple):
    # Whether all tours or covers of a small graph are listed, instead of branching at each corner.
    may_list: bool = True
    # Whether Algorithms 3 and 4 try all their choices without first branching for missed tours.
    all_choices_at_once: bool = False

    # The most weighted sums for a curve of covers, whatever its caller asks for. At least 1.
    most_sums: float = math.inf
    # The work per vertex of a first try at branching for a cover, which allows for a few nodes.
    quick_work: int = 30_000

    # Whether the patterns of a graph's heavy edges are used to decide targets.
    use_patterns: bool = True
    # Whether they are used without first branching for as long as it takes to list them.
    patterns_at_once: bool = False

    # The memory of the algebraic scheme's tables, and the work of branching that one is worth.
    most_table_bytes: int = MOST_BYTES
    work_of_table: WorkEstimate = work_of_sums

    # The numbers for the methods that `solve` has too: cycle covers, and patterns of heavy edges.
    tuning: Tuning = DEFAULT_TUNING
