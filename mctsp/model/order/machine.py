"""A graph seen as one machine, which runs families of jobs in batches and has deadlines."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph
from mctsp.model.order.families import Families, families_of

_ROOM_FOR_ROUNDING = 2.0**-36  # This is a share of the largest time.
_GREATEST_COST = 1e100  # Sums and prices of greater ones could overflow.


class Machine(NamedTuple):
    """Times count from the departure. Every tour keeps the deadlines with these times too.

    The numbers of the jobs are in the order of `families.jobs`.
    """

    families: Families
    lengths: Floats  # The service of each job, and the least time of entering it.
    deadlines: Floats  # When each job has to end. That of the origin is for the return.
    set_ups: Floats  # What a change of families adds to the time.
    room: float  # This is more than all rounding of times.

    def changeover_costs(self, graph: Graph, direction: Floats) -> tuple[float, Floats] | None:
        """The least that all tours cost in a weighted sum, and what each changeover adds.

        Returns None if some arc costs too much to work with.
        """
        costs = np.zeros((graph.n, graph.n))
        with np.errstate(over="ignore", invalid="ignore"):
            for share, gains in zip(direction, graph.matrices, strict=True):
                costs -= share * gains.astype(float)
        if not abs(costs).max() < _GREATEST_COST:
            return None
        within, added = self.families.changeovers(costs)
        return float((within * np.diff(self.families.firsts)).sum()), added


def machine_of(graph: Graph) -> Machine | None:
    """Returns None unless the graph has only sums, and families of twins."""
    order = graph.rules.order
    assert order is not None
    families = families_of(graph) if graph.only_sums else None
    if families is None:
        return None
    assert order.timing is not None
    earliest, latest, service, travel = order.timing
    jobs = families.jobs
    within, set_ups = families.changeovers(travel)
    lengths = service[jobs] + within[families.of_vertices()[jobs]]
    deadlines = latest[jobs] - earliest[order.origin]
    deadlines[1:] += service[jobs[1:]]
    largest_time = abs(latest).max(where=latest < np.inf, initial=abs(earliest[order.origin]))
    room = _ROOM_FOR_ROUNDING * float(largest_time + lengths.sum() + abs(set_ups).max())
    return Machine(families, lengths, deadlines, set_ups, room)
