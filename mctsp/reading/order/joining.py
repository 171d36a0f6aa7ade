"""Adds the precedences and time windows that one file has to the weights of all files."""

import numpy as np

from mctsp.inputs.naming import label_order
from mctsp.inputs.pairs import as_positions, join_required
from mctsp.inputs.times import checked_windows
from mctsp.inputs.weights import Matrix, Weights
from mctsp.inputs.windows import Windows
from mctsp.reading.objective import Objective


def with_order_of(weights: Weights, position: int, objective: Objective, own: Matrix) -> Weights:
    """The weights with the objective's rules, renumbered for their order of the vertices.

    `own` is the matrix of the objective at `position`, before it was aligned with the others.
    """
    if objective.precedences is None and objective.times is None:
        return weights
    # For each vertex of the joined weights, this has its position in the objective's own file.
    order = list(range(objective.n))
    if own.labels is not None:
        order = label_order(own.labels, weights.labels or tuple(order), own.origin, "the others")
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


def _as_times(weights: Weights) -> Weights:
    """The weights in an unnamed unit of time, since these formats define distances as times."""
    return weights._replace(units=("time",) * len(weights.sources))
