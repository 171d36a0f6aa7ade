"""Checks what a front says of itself: its tours, their values, its offsets and best weights."""

from fractions import Fraction
from typing import Any

import numpy as np

from .question import Question
from .records import Array, Claim, require
from .skipping import are_well_formed, last_stops
from .tolerance import rounding_of_sum

_EDGES_PER_CHUNK = 10**5  # Python integers take much memory, so tours are checked in chunks.


def check_offsets_and_best_weights(claim: Claim, question: Question) -> None:
    for i, objective in enumerate(question.objectives):
        require(
            claim.offsets[i].item() == objective.offset,
            f"offset {i} is not {float(objective.offset)}",
        )
        if claim.best_weights is not None:
            require(
                objective.sign * claim.best_weights[i] <= objective.sign * objective.best,
                f"no weight of objective {i} is as good as the front says",
            )


def check_tours(claim: Claim, question: Question) -> Array:
    """Checks that the tours keep the rules and have their values. Returns their rows of ticks."""
    chunk_rows = _EDGES_PER_CHUNK // question.n + 1
    chunks = [
        _check_chunk(claim, question, slice(first, first + chunk_rows))
        for first in range(0, len(claim.tours), chunk_rows)
    ]
    return np.vstack(chunks)


def _check_chunk(claim: Claim, question: Question, rows: slice) -> Array:
    def expect(holds: Any, fault: str) -> None:
        require(np.all(holds), f"tour {rows.start + np.argmin(holds)} {fault}")

    tours = claim.tours[rows]
    values = claim.values[rows].astype(object)
    expect(are_well_formed(tours, question.optional), "does not visit each vertex once")
    if question.start is not None:
        expect(tours[:, 0] == question.start, "has a wrong end")
    if question.end is not None:
        expect(last_stops(tours) == question.end, "has a wrong end")
    for holds, fault in question.rules_on(tours):
        expect(holds, fault)

    ticks = question.ticks_of(tours)
    for i, objective in enumerate(question.objectives):
        stated = [Fraction(value) for value in values[:, i]]
        errors = abs(objective.value(ticks[:, i]) - stated)
        expect(
            errors <= _allowed_errors(question, i, tours),
            f"does not have its stated value in objective {i}",
        )
    for i, way, limit in question.limits:
        expect(way * values[:, i] >= way * limit, f"breaks the limit {limit} in objective {i}")
    return ticks


def _allowed_errors(question: Question, i: int, tours: Array) -> Any:
    """By how much each tour's stated value may be off, from adding it up as floats."""
    if question.is_float and i in question.prizes:
        sizes = question.prizes[i].ticks_of_tours(tours)
    elif question.is_float and i in question.sums:
        objective = question.sums[i]
        edge_ticks = objective.ticks(objective.weights[question.arcs_of(tours)])
        weights_in_ticks = edge_ticks * objective.sign + int(objective.shift / objective.tick)
        sizes = abs(weights_in_ticks).sum(axis=1, initial=0)
    else:
        return 0
    return sizes * question.objectives[i].tick * rounding_of_sum(question.n)
