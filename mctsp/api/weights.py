"""Turns the `weights` that a public function is given into a `Problem`."""

from typing import Any

from mctsp.inputs.unpacking import Objectives, unpack
from mctsp.problem import Problem

WeightsLike = Problem | Objectives


def as_problem(weights: Any, argument: str = "weights") -> Problem:
    """Bring `weights` into one form; errors call it `argument`.

    A numeric array is only viewed: it keeps its dtype, byte order, layout and diagonal, and its
    entries are not checked.
    """
    return weights if isinstance(weights, Problem) else Problem(unpack(weights, argument))


def unconstrained(weights: Any, function: str, argument: str = "weights") -> Problem:
    """Like `as_problem`, but refuses constraints, which `function` would ignore."""
    problem = as_problem(weights, argument)
    if problem._definitions:
        raise ValueError(f"{function} takes only sums over edges; solve takes the other objectives")
    if problem.forbidden is not None or problem.required is not None:
        raise ValueError(f"{function} takes no forbidden or required edges; solve does")
    if problem.optional is not None:
        raise ValueError(f"{function} takes no optional stops; solve does")
    if problem._is_constrained:
        raise ValueError(f"{function} takes no precedences or windows; solve does")
    return problem
