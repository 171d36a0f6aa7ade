"""Ends a run: the last word on its ratio, and a record of what it found."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.rules import any_tour
from mctsp.proof.state import ProofState

_GRACE_SECONDS = 0.1
_FINAL_SPLITS = 200_000
_MARGIN_SPLITS = 40_000


class Findings(NamedTuple):
    """A run's result in the graph's terms. Where all gains are exact, no tour reaches another."""

    tours: Vertices
    values: Floats
    ratio: float
    margins: Floats
    directions: Floats
    cut_bounds: Floats
    halt: str | None
    capped: bool
    ties_listed: bool  # `tours` has every tour that rounding could have kept out of the archive


def conclude(
    proof: ProofState,
    max_tours: int,
    initial: Vertices | None = None,
    ties: Vertices | None = None,
) -> Findings:
    """Rounding may have pushed `initial` tours and `ties` out of the archive, so they are added."""
    archive, graph = proof.archive, proof.graph
    halt = proof.control.reason
    proof.control.check()  # a Ctrl-C that the last kernel met is still held there
    timed = proof.control.deadline < np.inf or halt
    proof.control = Control(_GRACE_SECONDS if timed else None)
    if not len(archive):
        archive.add(any_tour(graph.rules.required, graph.n, graph.directed))
    if not len(archive) and graph.rules.order is not None:
        archive.add(graph.rules.order.any_tour())
    proof.update(_FINAL_SPLITS // graph.k)
    if len(archive) > max_tours:
        proof.coarsen(max_tours, final=True)
        proof.update(_FINAL_SPLITS // graph.k)
    if proof.ratio < 1 and len(archive):
        proof.measure_steps(_MARGIN_SPLITS // graph.k**2)
    proof.control.check()

    slots = archive.slots()
    values = archive.values(slots)
    order = np.lexsort(-values.T[::-1])
    tours, values = archive.solutions_at(slots[order]), values[order]
    extra = [tour for more in (initial, ties) if more is not None for tour in more]
    if graph.rules.at_least is not None:
        extra = [tour for tour in extra if archive.sibling().add(tour)]
    if extra and not proof.capped and not all(scale.exact for scale in graph.scales):
        tours = np.vstack([tours, *extra])
        values = np.vstack([values, *map(graph.tour_value, extra)])
    ties_listed = ties is not None and not proof.capped
    directions, cut_bounds = proof.cuts.arrays()
    return Findings(
        tours=tours,
        values=values,
        ratio=proof.ratio,
        margins=proof.margins(),
        directions=directions,
        cut_bounds=cut_bounds,
        halt=halt,
        capped=proof.capped,
        ties_listed=ties_listed,
    )
