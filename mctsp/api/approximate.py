"""The entry point of the paper's algorithms."""

from collections.abc import Callable
from typing import Any

from mctsp.api.weights import WeightsLike, unconstrained
from mctsp.core import arguments
from mctsp.core.control import Control
from mctsp.front import Front, Goal
from mctsp.model.instance import Instance
from mctsp.proof.findings import conclude
from mctsp.proof.goal import floor_ratio
from mctsp.run import report
from mctsp.run.progress import Monitor, Progress

_NO_TOUR_LIMIT = 2**31  # No front has so many tours, so none is thinned.


def approximate(
    weights: WeightsLike, *, eps: float = 0.01, time_limit: float | None = None, seed: int = 0
) -> Front:
    """Algorithms 3 and 4 of Bläser, Manthey and Putz, maximising, with no local search.

    The ratio is at least 1/k - eps (undirected) or 1/(k+1) - eps (directed), and 2/3 for k = 1,
    unless `time_limit` cuts the run short. `solve` gives the same guarantee and better fronts.

    Args:
        weights: Any form that `solve` takes, without constraints.
        eps: How far the ratio may stay below 1/k or 1/(k+1).
        time_limit: Seconds from the call.
        seed: Seeds the random choices.

    Returns:
        A `Front` of closed tours.

    Example:
        >>> import mctsp, numpy
        >>> weights = numpy.random.default_rng(0).random((2, 30, 30))
        >>> mctsp.approximate(weights).ratio >= 1 / 3 - 0.01
        True
    """
    return approximate_watched(weights, eps=eps, time_limit=time_limit, seed=seed)


def approximate_watched(
    weights: WeightsLike,
    *,
    eps: float,
    time_limit: float | None,
    seed: int,
    progress: bool = False,
    callback: Callable[[Progress], Any] | None = None,
) -> Front:
    """`approximate` with the progress bar and the callback that the command needs."""
    control = Control(arguments.time_limit(time_limit))
    # These modules are slow to import, so they are not loaded with the package.
    from mctsp.approximation.directed import max_atsp
    from mctsp.approximation.level import Run, top_level
    from mctsp.approximation.undirected import max_stsp

    run = Run(arguments.eps(eps), arguments.seed(seed), control)
    with Monitor(control, callback, progress) as monitor:
        problem = unconstrained(weights, "approximate")
        instance = Instance(problem.weights, names=problem.names, min_ratio=0)
        goal = Goal(run.eps, floor_ratio(instance.k, instance.route.directed, run.eps))
        if instance.n <= report.TINY:
            front = report.tiny_front(problem, instance, goal, _NO_TOUR_LIMIT)
        else:
            level = top_level(instance, run)
            monitor.follow(level.proof, instance)
            if instance.route.directed:
                max_atsp(level)
            else:
                max_stsp(level)
            found = conclude(level.proof, _NO_TOUR_LIMIT)
            front = report.front_of(problem, instance, found, goal, _NO_TOUR_LIMIT)
        monitor.finish(front)
    return front
