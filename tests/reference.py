"""Independent solvers, and the published instances and fronts."""

import csv
import json

import numpy as np
from scipy import optimize, sparse

import mctsp

PUBLISHED = {
    "kroAB100": ["tsplib/kroA100.tsp", "tsplib/kroB100.tsp"],
    "kroAC100": ["tsplib/kroA100.tsp", "tsplib/kroC100.tsp"],
    "euclidAB100": ["multi/euclidA100.tsp", "multi/euclidB100.tsp"],
    "randomAB100": ["multi/randomA100.tsp", "multi/randomB100.tsp"],
    "dimacsABC15": [f"multi/dimacs_15_{letter}.tsp" for letter in "abc"],
}


def best_assignment(matrix):
    costs = np.where(np.eye(len(matrix), dtype=bool), np.inf, -matrix)
    return matrix[optimize.linear_sum_assignment(costs)].sum()


def best_two_factor(matrix):
    n = len(matrix)
    tails, heads = np.triu_indices(n, 1)
    columns = np.tile(np.arange(len(tails)), 2)
    degrees = sparse.csr_matrix((np.ones(len(columns)), (np.append(tails, heads), columns)))
    solved = optimize.milp(
        -matrix[tails, heads].astype(float),
        constraints=optimize.LinearConstraint(degrees, 2, 2),
        integrality=np.ones(len(tails)),
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return matrix[tails, heads][solved.x > 0.5].sum()


def max_optima(data):
    """The weights, the maximum cover and the maximum tour, by file name."""
    with open(data / "tsplib/max_optima.csv") as file:
        return {
            name: (mctsp.read(data / "tsplib" / name).weights, int(cover), int(tour))
            for name, cover, tour in list(csv.reader(file))[1:]
        }


def published(data, name, sign):
    """The weights and the exact front; for sign 1, turned into maximising ones."""
    weights = mctsp.read(*(data / file for file in PUBLISHED[name])).weights.astype(np.int64)
    front = np.loadtxt(data / f"fronts/{name}.exact.txt").astype(np.int64)
    if sign < 0:
        return weights, front
    return weights.max() - weights, weights.shape[1] * weights.max() - front


def traps(data, padded_to=0):
    for line in (data / "traps.jsonl").read_text().splitlines():
        trap = json.loads(line)
        n = max(trap["n"], padded_to)
        weights = np.zeros((trap["k"], n, n), dtype=np.int64)
        for u, v, edge in trap["edges"]:
            weights[:, u, v] = edge
            if not trap["directed"]:
                weights[:, v, u] = edge
        yield weights, np.array(trap["front"]), trap["directed"]
