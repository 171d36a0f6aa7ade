"""The entry point of the paper's algorithms."""

from collections.abc import Callable
from typing import Any

from mctsp.approximation.directed import max_atsp
from mctsp.approximation.level import Level, Run
from mctsp.approximation.undirected import max_stsp
from mctsp.core import arguments
from mctsp.core.control import Control
from mctsp.front import Front, Goal
from mctsp.model.instance import Instance
from mctsp.problem import unconstrained
from mctsp.proof.findings import conclude
from mctsp.proof.goal import floor_ratio
from mctsp.run import report
from mctsp.run.progress import Monitor, Progress

# Weighted sums for the top level's curve at n = 100. The floor needs few; more refine the front.
_SUMS = 512
_ALL_TOURS = 2**31


def approximate(
    weights: Any, *, eps: float = 0.01, time_limit: float | None = None, seed: int = 0
) -> Front:
    """Algorithms 3 and 4 of Bläser, Manthey and Putz, maximising, with no local search.

    The ratio is at least 1/k - eps (undirected) or 1/(k+1) - eps (directed), and 2/3 for k = 1,
    unless `time_limit` cuts the run short. `solve` gives the same guarantee and better fronts.
    """
    return approximate_watched(weights, eps=eps, time_limit=time_limit, seed=seed)


def approximate_watched(
    weights: Any,
    *,
    eps: float,
    time_limit: float | None,
    seed: int,
    progress: bool = False,
    callback: Callable[[Progress], Any] | None = None,
) -> Front:
    """`approximate` with the progress bar and the callback that the command needs."""
    control = Control(arguments.time_limit(time_limit))
    run = Run(arguments.eps(eps), arguments.seed(seed), control)
    with Monitor(control, callback, progress) as monitor:
        problem = unconstrained(weights, "approximate")
        instance = Instance(problem.weights, names=problem.names, min_ratio=0)
        goal = Goal(run.eps, floor_ratio(instance.k, instance.route.directed, run.eps))
        if instance.n <= report.TINY:
            front = report.tiny_front(problem, instance, goal, _ALL_TOURS)
        else:
            level = top_level(instance, run)
            monitor.follow(level.proof, instance)
            (max_atsp if instance.route.directed else max_stsp)(level)
            found = conclude(level.proof, _ALL_TOURS)
            front = report.front_of(problem, instance, found, goal, _ALL_TOURS)
        monitor.finish(front)
    return front


def top_level(instance: Instance, run: Run) -> Level:
    k, directed = instance.k, instance.route.directed
    goal = 2 / 3 if k == 1 else (1 - run.eps) / (k + directed)
    sums = int(_SUMS * min(1, 100 / instance.n))
    return Level(instance.graph(), instance.graph_ratio(goal), run, sums)
