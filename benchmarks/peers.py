"""LKH and NSGA-II, used as people use them for several objectives."""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import elkai
import numpy as np
from instances import Array
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.util.ref_dirs import get_reference_directions
from yardstick import tour_values

_LKH_RANGE = 100_000  # of the integer costs; LKH multiplies them by 100 in 32 bits


class Snapshot(NamedTuple):
    seconds: float
    tours: Array


def lkh(weights: Array, sign: int, counts: list[int]) -> Iterator[Snapshot]:
    """One run per evenly spaced weighted sum, for each number of sums. Sums are solved once."""
    solved: dict[tuple[float, ...], tuple[float, list[int]]] = {}
    for count in counts:
        directions = [tuple(direction) for direction in _directions(len(weights), count)]
        for direction in set(directions) - set(solved):
            solved[direction] = _solve_sum(weights, sign, np.array(direction))
        times, tours = zip(*(solved[direction] for direction in directions), strict=True)
        yield Snapshot(sum(times), np.array(tours))


def lkh_within(weights: Array, sign: int, limit: float) -> Snapshot:
    """Solves sums until the time is up: the middle, and then always the farthest from those."""
    sizes = np.ptp(weights, axis=(1, 2))
    waiting = get_reference_directions("uniform", len(weights), n_partitions=30)
    direction = _directions(len(weights), 1)[0]
    distances, spent, tours = np.full(len(waiting), np.inf), 0.0, []
    while spent < limit and distances.max() > 0:
        duration, tour = _solve_sum(weights, sign, direction / sizes)
        spent, tours = spent + duration, [*tours, tour]
        distances = np.minimum(distances, np.linalg.norm(waiting - direction, axis=1))
        direction = waiting[distances.argmax()]
    return Snapshot(spent, np.array(tours))


def _solve_sum(weights: Array, sign: int, direction: Array) -> tuple[float, list[int]]:
    costs = -sign * np.tensordot(direction, weights, 1)
    costs = np.rint((costs - costs.min()) * (_LKH_RANGE / np.ptp(costs))).astype(int)
    np.fill_diagonal(costs, 0)
    began = time.perf_counter()
    tour = elkai.DistanceMatrix(costs.tolist()).solve_tsp(runs=1)[:-1]
    return time.perf_counter() - began, tour


def _directions(k: int, count: int) -> Array:
    if count == 1:
        return np.full((1, k), 1 / k)
    return get_reference_directions("uniform", k, n_points=count)


def nsga2(weights: Array, sign: int, moments: list[float]) -> Iterator[Snapshot]:
    """A population of 100 with order crossover and inversion, looked at after so many seconds."""

    class Tours(Problem):
        def _evaluate(self, tours: Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = -sign * tour_values(weights, tours).astype(float)

    k, n, _ = weights.shape
    algorithm = NSGA2(
        pop_size=100,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
    )
    algorithm.setup(Tours(n, k, xl=0, xu=n - 1, vtype=int), termination=("n_gen", 10**9), seed=0)
    spent = 0.0
    for moment in moments:
        while spent < moment:
            began = time.perf_counter()
            algorithm.next()
            spent += time.perf_counter() - began
        yield Snapshot(spent, algorithm.pop.get("X"))
