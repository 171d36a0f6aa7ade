"""Ends a run: proves its final ratio and margins, and records what it found."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.words import Halt
from mctsp.graph.rules import any_tour
from mctsp.proof.state import ProofState


class Findings(NamedTuple):
    """A run's result in the graph's terms. If all gains are exact, no tour dominates another."""

    tours: Vertices
    values: Floats
    ratio: float
    margins: Floats
    directions: Floats
    cut_bounds: Floats
    halt: Halt | None  # Why the run ended early, if it did.
    capped: bool  # Whether tours were dropped to keep the front small enough.
    ties_listed: bool  # Whether `tours` has all that rounding could have kept out of the archive.


def conclude(
    proof: ProofState,
    max_tours: int,
    initial: Vertices | None = None,
    ties: Vertices | None = None,
) -> Findings:
    """Rounding may have pushed `initial` tours and `ties` out of the archive, so they are added."""
    halt = proof.control.reason
    proof.control.check()  # This raises a Ctrl-C that the last kernel met.
    is_in_a_hurry = proof.control.deadline < np.inf or halt is not None
    proof.control = Control(proof.tuning.grace_seconds if is_in_a_hurry else None)
    _try_any_tour_if_empty(proof)
    _prove_final_claims(proof, max_tours)
    proof.control.check()

    tours, values = _best_first(proof)
    extra = _obeying_tours(proof, initial, ties)
    is_exact = all(scale.exact for scale in proof.graph.scales)
    if extra and not proof.is_capped and not is_exact:
        tours = np.vstack([tours, *extra])
        values = np.vstack([values, *map(proof.graph.tour_value, extra)])
    directions, cut_bounds = proof.cuts.arrays()
    return Findings(
        tours=tours,
        values=values,
        ratio=proof.ratio,
        margins=proof.margins(),
        directions=directions,
        cut_bounds=cut_bounds,
        halt=halt,
        capped=proof.is_capped,
        ties_listed=ties is not None and not proof.is_capped,
    )


def _try_any_tour_if_empty(proof: ProofState) -> None:
    """Offers tours that take no search, for a run that ended before it had found one."""
    archive = proof.archive
    graph = proof.graph
    if not len(archive):
        archive.add(any_tour(graph.rules.required, graph.n, graph.directed))
    if not len(archive) and graph.rules.order is not None:
        archive.add(graph.rules.order.any_tour())


def _prove_final_claims(proof: ProofState, max_tours: int) -> None:
    """Thins the archive to `max_tours`, and brings the ratio and the margins up to date."""
    if len(proof.archive) > max_tours:
        proof.update(proof.tuning.final_ratio_splits // proof.graph.k)
        proof.coarsen(max_tours, final=True)
    prove_claims(proof)


def prove_claims(proof: ProofState, is_settled: bool = False) -> None:
    """Takes a close look at the corners, for all that the cuts prove of the ratio and margins."""
    k = proof.graph.k
    proof.update(proof.tuning.final_ratio_splits // k)
    if proof.ratio < 1 and len(proof.archive):
        proof.measure_steps(proof.tuning.final_margin_splits // k**2, is_settled)


def _best_first(proof: ProofState) -> tuple[Vertices, Floats]:
    """The archive's tours and values, from best to worst in the first objective."""
    slots = proof.archive.slots()
    values = proof.archive.values(slots)
    order = np.lexsort(-values.T[::-1])
    return proof.archive.solutions_at(slots[order]), values[order]


def _obeying_tours(proof: ProofState, *tables: Vertices | None) -> list[Vertices]:
    """The rows of these tables of tours, less those that break a limit."""
    tours: list[Vertices] = []
    for table in tables:
        if table is not None:
            tours.extend(table)
    if proof.graph.rules.at_least is None:
        return tours
    # An empty archive takes any tour that keeps the rules.
    return [tour for tour in tours if proof.archive.sibling().add(tour)]
