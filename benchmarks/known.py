"""Synthetic instances with good tours that are known by construction, each drawn from a seed."""

from typing import Any, NamedTuple

import numpy as np
from generated import KINDS, matrix_of
from instances import Array

import mctsp

_OBJECTIVE_COUNTS = (1, 1, 2, 2, 2, 3, 4)
_FINE = 100  # the weights of close twins are scaled by this, and then blurred by a few units


class Known(NamedTuple):
    name: str
    weights: Array
    options: dict[str, Any]
    tours: Array

    def values(self) -> Array:
        tails = self.tours
        heads = np.roll(tails, -1, axis=1)
        edges = slice(-1 if self.options["path"] else None)
        return self.weights[:, tails[:, edges], heads[:, edges]].sum(axis=2).T


def known(seed: int) -> Known:
    rng = np.random.default_rng([seed, 1])
    k = int(rng.choice(_OBJECTIVE_COUNTS))
    senses = [["min"] * k, ["max"] * k, rng.choice(["min", "max"], k).tolist()]
    options = {"sense": senses[rng.choice(3, p=[0.6, 0.2, 0.2])], "path": bool(rng.random() < 0.3)}
    kinds = rng.choice(KINDS, k).tolist()
    directed = bool(rng.random() < 0.4)
    construction = [_repeated, _planted, _ruled][seed % 3]
    most = 150 if construction is _repeated else 600
    size = round(10 * (most / 10) ** rng.random())
    weights = np.array([matrix_of(kind, size, directed, rng) for kind in kinds], np.int64)
    case = construction(weights, options, rng)

    traits = [f"{sense} {kind}" for sense, kind in zip(options["sense"], kinds, strict=True)]
    if not _is_symmetric(case.weights):
        traits.append("directed")
    if options["path"]:
        traits.append("path")
    name = f"seed {seed}: {case.name}, n = {case.weights.shape[1]:,}, {', '.join(traits)}"
    return case._replace(name=name)


def _is_symmetric(weights: Array) -> bool:
    return np.array_equal(weights, weights.swapaxes(1, 2))


def _best_weights(weights: Array, options: dict[str, Any]) -> Array:
    return np.where(np.array(options["sense"]) == "min", 0, weights.max(axis=(1, 2)))


def _repeated(weights: Array, options: dict[str, Any], rng: np.random.Generator) -> Known:
    """Each vertex several times, equal or only close. The front of the originals is known."""
    count = weights.shape[1]
    originals = mctsp.solve(weights, seed=1, **options).tours
    original_of = rng.permutation(np.repeat(np.arange(count), rng.integers(1, 12, count)))
    weights[:, np.arange(count), np.arange(count)] = _best_weights(weights, options)[:, None]
    repeated = weights[:, original_of][:, :, original_of]
    are_close = rng.random() < 0.5
    if are_close:
        noise = rng.integers(0, 3, repeated.shape)
        if _is_symmetric(weights):
            noise += noise.swapaxes(1, 2)
        repeated = _FINE * repeated + noise
    positions = np.argsort(originals, axis=1)
    tours = np.argsort(positions[:, original_of], axis=1, kind="stable")
    return Known(
        f"{count} groups of {'close' if are_close else 'equal'} twins", repeated, options, tours
    )


def _planted(weights: Array, options: dict[str, Any], rng: np.random.Generator) -> Known:
    """Random tours get edges as good as each objective's usual best. Most others may be banned."""
    k, n, _ = weights.shape
    is_symmetric = _is_symmetric(weights)
    tours = np.array([rng.permutation(n) for _ in range(k)])
    is_allowed = rng.random((n, n)) < 3 / n
    for matrix, tour, sense in zip(weights, tours, options["sense"], strict=True):
        others = matrix[~np.eye(n, dtype=bool)].reshape(n, n - 1)
        row_bests = others.min(axis=1) if sense == "min" else others.max(axis=1)
        planted = rng.choice(row_bests, n)
        heads = np.roll(tour, -1)
        matrix[tour, heads] = planted
        is_allowed[tour, heads] = True
        if is_symmetric:
            matrix[heads, tour] = planted
    if rng.random() < 0.5:
        return Known("planted tours", weights, options, tours)
    if is_symmetric:
        is_allowed |= is_allowed.T
    return Known("planted among few edges", weights, {**options, "forbidden": ~is_allowed}, tours)


def _ruled(weights: Array, options: dict[str, Any], rng: np.random.Generator) -> Known:
    """A rule is added that some of the tours of a known front obey."""
    k, n, _ = weights.shape
    front = mctsp.solve(weights, seed=1, **options)
    rule = rng.choice(["forbidden edges", "required edges", "a limit"][: 3 if k > 1 else 2])
    if rule == "a limit":
        middle = int(np.median(front.values[:, 0]))
        is_minimised = options["sense"][0] == "min"
        obeys = front.values[:, 0] <= middle if is_minimised else front.values[:, 0] >= middle
        limit = {"at_most" if is_minimised else "at_least": {0: middle}}
        return Known(rule, weights, options | limit, front.tours[obeys])

    tours = front.thin(5).tours
    uses = np.zeros((len(tours), n, n), bool)
    for used, tour in zip(uses, tours, strict=True):
        edges = n - 1 if options["path"] else n
        used[tour[:edges], np.roll(tour, -1)[:edges]] = True
    if _is_symmetric(weights):
        uses |= uses.swapaxes(1, 2)
    if rule == "forbidden edges":
        is_drawn = np.triu(rng.random((n, n)) < 0.9)
        forbidden = (is_drawn | is_drawn.T) & ~uses.any(axis=0)
        return Known(rule, weights, options | {"forbidden": forbidden}, tours)
    pairs = np.column_stack([tours[0, :-1], tours[0, 1:]])
    pairs = pairs[rng.random(n - 1) < 0.1]
    obeys = uses[:, pairs[:, 0], pairs[:, 1]].all(axis=1)
    return Known(rule, weights, options | {"required": pairs}, tours[obeys])
