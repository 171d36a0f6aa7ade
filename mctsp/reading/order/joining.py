"""Adds the precedences, time windows and prizes that one file has to the weights of all files."""

import numpy as np

from mctsp.inputs.naming import label_order
from mctsp.inputs.objectives import Prizes
from mctsp.inputs.optional import checked_optional
from mctsp.inputs.pairs import as_positions, join_required
from mctsp.inputs.times import checked_windows
from mctsp.inputs.weights import Matrix, Weights
from mctsp.inputs.windows import Windows
from mctsp.reading.added_objectives import with_objectives
from mctsp.reading.objective import Objective


def with_order_of(weights: Weights, position: int, objective: Objective, own: Matrix) -> Weights:
    """The weights with the objective's rules, renumbered for their order of the vertices.

    `own` is the matrix of the objective at `position`, before it was aligned with the others.
    """
    if objective.precedences is None and objective.times is None:
        return weights
    order = _own_positions(weights, own)
    if objective.precedences is not None:
        pairs = as_positions(np.argsort(order)[objective.precedences])
        weights = weights._replace(precedences=join_required(weights.precedences, pairs))
    if objective.times is None:
        return weights
    if weights.windows is not None:
        raise ValueError(f"{own.origin} has time windows, and so has an objective before it")
    names = weights.names or ()
    earliest, latest, service = (times[order] for times in objective.times)
    windows = Windows(earliest, latest, names[position], service)
    try:
        checked = checked_windows(windows, _as_times(weights))
    except ValueError as error:
        raise ValueError(f"{own.origin}: {error}") from None
    return weights._replace(windows=checked)


def with_prizes_of(weights: Weights, objective: Objective, own: Matrix) -> Weights:
    """The weights with the objective's prizes as one more objective, and every stop optional."""
    if objective.prizes is None:
        return weights
    order = _own_positions(weights, own)
    with_prizes = with_objectives(weights, {"prizes": Prizes(objective.prizes[order])})
    is_optional = np.array(order) != 0  # The file's first vertex is its depot.
    return with_prizes._replace(optional=checked_optional(is_optional, objective.n, None))


def _own_positions(weights: Weights, own: Matrix) -> list[int]:
    """For each vertex of the joined weights, its position in the objective's own file."""
    positions = tuple(range(len(own.entries)))
    if own.labels is None:
        return list(positions)
    return label_order(own.labels, weights.labels or positions, own.origin, "the others")


def _as_times(weights: Weights) -> Weights:
    """The weights in an unnamed unit of time, since these formats define distances as times."""
    return weights._replace(units=("time",) * len(weights.sources))
