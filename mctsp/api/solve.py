"""The main entry point."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mctsp.api.weights import WeightsLike, as_problem
from mctsp.core import arguments
from mctsp.core.arrays import Pairs, Tour
from mctsp.core.control import Control
from mctsp.core.ledger import Ledger
from mctsp.core.phrases import ratio_text
from mctsp.core.size_caps import MAX_VERTICES
from mctsp.core.tuning import Tuning
from mctsp.core.warning import warn
from mctsp.core.words import Sense, Words
from mctsp.front import Front, Goal
from mctsp.inputs.definitions import require_windows, signs_of
from mctsp.inputs.objectives import Worst
from mctsp.inputs.windows import Windows
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.model.obstacles import refuse_the_impossible
from mctsp.model.order.rules import ordered_rules
from mctsp.model.point_instance import PointInstance, without_matrices
from mctsp.model.route import Route
from mctsp.model.stand_ins import warn_of_stand_ins
from mctsp.model.symmetry import directed_by_travel
from mctsp.model.value_limits import binding, limits_of
from mctsp.pareto.choice import Limits
from mctsp.problem import Problem
from mctsp.proof.goal import DEFAULT_EPS, floor_ratio
from mctsp.run import report
from mctsp.run.assessment import ToAssess, front_of_own, own_tours
from mctsp.run.certificate import certificate_of, proof_log_for
from mctsp.run.initial import initial_tours
from mctsp.run.progress import Monitor, Progress
from mctsp.run.remedies import suggesting_remedies
from mctsp.run.wiring import Settings, Start, graph_goal_of, run

if TYPE_CHECKING:
    from concurrent.futures import Executor


class _Ends(NamedTuple):
    """Whether the tours are open paths, and the positions of any fixed first and last vertex."""

    path: bool
    start: int | None
    end: int | None


def solve(
    weights: WeightsLike,
    *,
    eps: float | None = None,
    sense: Sense | Words | Mapping[str, str] = "max",
    min_ratio: float | None = None,
    time_limit: float | None = None,
    max_tours: int = 100_000,
    path: bool = False,
    start: Hashable | None = None,
    end: Hashable | None = None,
    directed: bool | None = None,
    forbidden: Pairs | None = None,
    required: Pairs | None = None,
    precedences: Pairs | None = None,
    windows: Windows | None = None,
    optional: Iterable[Hashable] | bool | None = None,
    at_least: Limits | None = None,
    at_most: Limits | None = None,
    initial: Front | Tour | Iterable[Front | Tour] | None = None,
    seed: int = 0,
    workers: int = 1,
    executor: "Executor | None" = None,
    certify: bool = False,
    progress: bool = False,
    callback: Callable[[Progress], object] | None = None,
) -> Front:
    """Finds tours that show the trade-off between k objectives, and proves how good they are.

    Args:
        weights: One objective, a sequence of them, or a mapping by name; or a (k, n, n) array, or a
            `Problem`, as from `read`. An objective is a matrix or a square data frame, whose
            diagonal is ignored, or `Points`. An edge list as a data frame, or `Streets`, gives
            several. A NetworkX graph or a sparse matrix goes through `Problem(..., missing=...)`.
            `Worst`, `Finish`, `Duration`, `Lateness` and `Prizes` each stand for one objective.
        eps: The search stops once the ratio 1 - eps is proven, or when it finds nothing more.
            0 asks for every non-dominated tour that it can find. None asks for the ratio 0.99, and
            goes on until no tour can beat the front by more than 1% of the front's spread.
        sense: "max", "min", or one of them per objective, in order or by name. Distances and costs
            need "min". `Finish`, `Duration` and `Lateness` are always minimised, and `Prizes`
            maximised, so a single word applies only to the other objectives.
        min_ratio: The run goes on until this ratio is proven, however long that takes. 1 gives the
            exact front. If all objectives are maximised sums without constraints, the default is
            the ratio that the paper guarantees, and otherwise it is 0. Above 20,000 vertices, that
            default is only aimed at, and a higher value is refused.
        time_limit: The most seconds that the call may take. Without it, the result is reproducible.
        max_tours: The most tours returned. A larger front is thinned evenly.
        path: True gives open paths instead of closed tours.
        start: The first vertex, as a label or a position. A closed tour's default is vertex 0.
        end: The last vertex of a path.
        directed: True solves symmetric weights as directed, so that a forbidden or required pair
            holds one way only. None means directed unless every matrix is symmetric. For an
            objective of time, that is the matrix of travel times.
        forbidden: Edges that no tour may use: pairs of labels or positions, or a boolean mask.
        required: Pairs that every tour must use. On symmetric weights, pairs hold either way round.
        precedences: Pairs (a, b): a comes earlier than b, if the tour visits both. A closed tour
            counts from `start`.
        windows: `Windows` with the times between which service at each vertex must begin.
        optional: The vertices that a tour may skip: labels, positions, a boolean mask, or True for
            all. It never skips its `start`, its `end`, the first vertex of a closed tour, or an end
            of a required edge. Add `Prizes`, or else nothing rewards a visit.
        at_least, at_most: Limits on the values of tours, one per objective or by name. A limit
            on a time may be "12:30", a time, a datetime or a timedelta.
        initial: Tours or fronts to start from. The result is no worse than any of them that keeps
            the constraints. If the problem has changed, they are matched by label: stops that are
            gone are dropped, and new ones are inserted.
        seed: Seeds the random choices of the search.
        workers: The number of threads, or -1 for all cores. The result does not depend on it.
        executor: A process pool or Dask's executor. It runs the branching, `workers` tasks at once.
        certify: True keeps the proof with the front, for `verify`.
        progress: True shows a bar on stderr.
        callback: Gets the `Progress` now and then, and stops the run by returning True.

    Returns:
        A `Front`, whose `status` says why the run ended.

    Raises:
        NoTourError: No tour obeys the constraints, or none that does was found.
        ValueError, TypeError: An argument is wrong. The message names it.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
        >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
        >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
        >>> front.values.tolist(), front.ratio
        ([[6, 19], [11, 12], [13, 9]], 1.0)
        >>> front = mctsp.solve({"km": km, "served": mctsp.Prizes()}, sense="min", optional=True)
        >>> [(item.tour.tolist(), item.value.tolist()) for item in front]
        [([0], [0, 1]), ([0, 1], [2, 2]), ([0, 1, 3, 2], [6, 4])]
    """
    time_limit = arguments.time_limit(time_limit)
    control = Control(time_limit)
    ledger = Ledger(control)
    monitor = Monitor(control, callback, arguments.flag(progress, "progress"))
    wants_resolved = eps is None
    eps = DEFAULT_EPS if eps is None else arguments.eps(eps)
    max_tours = arguments.integer(max_tours, "max_tours", least=1)
    settings = Settings(
        time_limit,
        max_tours,
        arguments.seed(seed),
        arguments.workers(workers),
        arguments.executor(executor),
        Tuning(),
    )
    with monitor, ExitStack() as stack:
        problem = _constrained(
            weights,
            forbidden=forbidden,
            required=required,
            precedences=precedences,
            windows=windows,
            optional=optional,
        )
        has_limits = at_least is not None or at_most is not None
        stack.enter_context(suggesting_remedies(problem, has_limits))
        proof_log = None
        if arguments.flag(certify, "certify"):
            proof_log = proof_log_for(problem, control)
        if min_ratio is not None:
            min_ratio = arguments.min_ratio(min_ratio)
        instance = _instance(
            problem,
            sense=sense,
            ends=_checked_ends(problem, path, start, end),
            at_least=at_least,
            at_most=at_most,
            min_ratio=0.0 if min_ratio is None else min_ratio,
            directed=arguments.directed(directed),
            tuning=settings.tuning,
        )
        if instance.constraints.order is not None:
            instance.ordered_rules = ordered_rules(
                instance.route, instance.constraints, problem.labels, control
            )
        goal = Goal(eps, _required_ratio(instance, eps, min_ratio))
        assessed = None
        if isinstance(initial, ToAssess):
            assessed = own_tours(initial.tours, instance, problem.labels)
            initial = initial.initial
        given_tours = initial_tours(initial, instance, problem.labels, settings.tuning, control)
        if assessed is not None:
            given_tours = np.vstack([assessed.tours, given_tours])

        if instance.n <= report.TINY:
            front = report.tiny_front(problem, instance, goal, max_tours)
            cuts = None
        else:
            graph_tours = np.ascontiguousarray(instance.route.to_graph(given_tours))
            found, memo = run(
                instance,
                Start(graph_tours, initial._memo if isinstance(initial, Front) else None),
                graph_goal_of(instance, eps, goal.min_ratio, wants_resolved),
                settings,
                control=control,
                monitor=monitor,
                ledger=ledger,
                proof_log=proof_log,
            )
            front = report.front_of(problem, instance, found, goal, max_tours)
            if memo is not None:
                front = replace(front, _memo=memo)
            cuts = (found.directions, found.cut_bounds)

        if proof_log is not None:
            front = replace(front, certificate=certificate_of(problem, instance, proof_log, cuts))
        if instance.n > MAX_VERTICES and front.status == "converged":
            _warn_if_below(front, goal.min_ratio)
        if assessed is not None:
            front = front_of_own(assessed, front)
        monitor.finish(front)
    ledger.log_totals()
    return front


def _constrained(weights: WeightsLike, **constraints: Any) -> Problem:
    """The problem with those of the `constraints` that are not None."""
    if all(constraint is None for constraint in constraints.values()):
        return as_problem(weights)
    return Problem(weights, **constraints)


def _checked_ends(problem: Problem, path: Any, start: Any, end: Any) -> _Ends:
    n = problem._shape[1]
    path = arguments.flag(path, "path")
    if not path and end is not None:
        raise ValueError("end needs path=True, since a closed tour has no end")
    start = arguments.vertex(start, "start", n, problem.labels)
    end = arguments.vertex(end, "end", n, problem.labels)
    if start is not None and start == end and n > 1:
        raise ValueError("start and end are the same vertex; leave out path and end for a tour")
    return _Ends(bool(path), start, end)


def _instance(
    problem: Problem,
    *,
    sense: Any,
    ends: _Ends,
    at_least: Limits | None,
    at_most: Limits | None,
    min_ratio: float,
    directed: bool | None,
    tuning: Tuning,
) -> Instance:
    """The checked and scaled problem. Raises NoTourError if it plainly has no tour."""
    names = problem.names
    definitions = problem._definitions or (None,) * len(names)
    require_windows(definitions, names, problem.windows)
    signs = signs_of(sense, definitions, names)
    limits = binding(limits_of(at_least, at_most, names, problem._time_scales))
    constraints = Constraints(
        problem.forbidden,
        problem.required,
        limits,
        order=problem._ordering,
        optional=problem.optional,
    )
    if constraints.order is not None and problem._has_objective_of_time:
        assert constraints.order.timing is not None
        directed = directed_by_travel(constraints.order.timing.travel, directed)
    worst = [i for i, definition in enumerate(definitions) if isinstance(definition, Worst)]
    points = without_matrices(
        problem._sources, signs, constraints, directed, tuning, worst, ends.path
    )
    instance: Instance
    if points:
        n = len(points[0])
        route = Route(n, directed=False, path=ends.path, start=ends.start, end=ends.end)
        instance = PointInstance(points, signs, route, constraints, definitions)
    else:
        instance = Instance(
            problem.weights,
            signs,
            names=names,
            directed=directed,
            min_ratio=min_ratio,
            constraints=constraints,
            path=ends.path,
            start=ends.start,
            end=ends.end,
            definitions=definitions,
        )
    if directed is None and instance.constraints.either_way and problem._has_one_way_mask:
        warn(
            "the mask of forbidden edges is not symmetric, but the weights are, so it was "
            "mirrored; pass directed=True (--directed) to forbid each edge one way only"
        )
    surveys = {i: survey for i, survey in enumerate(instance.surveys) if i not in instance.others}
    refuse_the_impossible(instance.route, instance.constraints, surveys, problem.labels)
    if not points:
        warn_of_stand_ins(instance.weights, surveys, signs, names)
    return instance


def _required_ratio(instance: Instance, eps: float, min_ratio: float | None) -> float:
    """The ratio that the run has to prove: `min_ratio`, or else what the paper guarantees."""
    floor = 0.0
    is_all_maximised = instance.signs.min() > 0
    if is_all_maximised and not instance.constraints.has_any and not instance.others:
        floor = floor_ratio(instance.k, instance.route.directed, eps)
    if min_ratio is None:
        return float(floor)
    if min_ratio > floor and instance.n > MAX_VERTICES:
        raise ValueError(
            f"min_ratio may need branching, which takes at most {MAX_VERTICES:,} vertices, not "
            f"{instance.n:,}; eps={1 - min_ratio:.3g} aims at the same ratio without it"
        )
    return float(min_ratio)


def _warn_if_below(front: Front, min_ratio: float) -> None:
    if front.ratio < min_ratio:
        warn(
            f"the ratio {ratio_text(front.ratio)} is below {min_ratio:.4g}, which only branching "
            f"could enforce, and that takes at most {MAX_VERTICES:,} vertices"
        )
