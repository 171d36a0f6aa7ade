"""Adds to a `NoTourError` how to ask for the best that can be done."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from mctsp.core.errors import NoTourError
from mctsp.problem import Problem

_SKIP = "let tours skip stops with optional=True and Prizes (--optional --objective prizes)"
_BE_LATE = "make the latest times the due dates of Lateness (--objective lateness)"


@contextmanager
def suggesting_remedies(problem: Problem, has_limits: bool) -> Iterator[None]:
    try:
        yield
    except NoTourError as error:
        remedies = _remedies(problem, has_limits)
        if remedies:
            error.args = (f"{error}. To get a plan all the same, {', or '.join(remedies)}",)
        raise


def _remedies(problem: Problem, has_limits: bool) -> list[str]:
    windows = problem.windows
    has_deadlines = windows is not None and bool(np.isfinite(np.asarray(windows.latest)).any())
    may_skip_all = problem.optional is not None and len(problem.optional) == problem._shape[1]
    remedies = []
    if (has_deadlines or has_limits) and not may_skip_all:
        remedies.append(_SKIP)
    if has_deadlines:
        remedies.append(_BE_LATE)
    return remedies
