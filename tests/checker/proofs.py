"""Certified fronts, and ways to tamper with them."""

from dataclasses import replace
from functools import cache

import numpy as np
import oracle
from methods import branching

import mctsp
from mctsp.checker.records import graph_size
from mctsp.front import Bounds

# The kind of weights, whether they are directed, the sense, and n.
CASES = [("uniform", False, -1, 12), ("euclidean", False, 1, 11), ("floats", True, -1, 10)]


@cache
def certified(kind, directed, sign, n, min_ratio=1, enumerated=False):
    """A front and its weights."""
    weights = oracle.instance(kind, n, 2, directed, np.random.default_rng(1))
    options = {"sense": "max" if sign > 0 else "min", "min_ratio": min_ratio, "certify": True}
    options["eps"] = 1 - min_ratio
    if enumerated:
        return mctsp.solve(weights, **options), weights
    with branching():
        return mctsp.solve(weights, **options), weights


def with_proof(front, **changes):
    """Each change is a field of the certificate, or one of its arrays."""
    proof = front.certificate
    arrays = {
        name: np.asarray(changes.pop(name, array), array.dtype)
        for name, array in proof.arrays.items()
    }
    return replace(front, certificate=replace(proof, arrays=arrays, **changes))


def as_enumerated(front, **changes):
    """With no proof but the checker's own enumeration, which fits any other change."""
    proof = replace(front.certificate, **changes)
    size = graph_size(proof, front.tours.shape[1], front.path)
    kept = ("forbidden", "required")
    arrays = {name: array[:0] for name, array in proof.arrays.items() if name not in kept}
    arrays["prices"] = np.empty((0, 1 + proof.directed, size))
    arrays["sets"] = np.empty((0, (size + 7) // 8))
    front = replace(front, bounds=Bounds(np.empty((0, len(front.sense))), np.empty(0)))
    return with_proof(front, enumerated=True, **changes, **arrays)


def with_entry(front, name, index, value):
    array = front.certificate.arrays[name].copy()
    array[index] = value
    return with_proof(front, **{name: array})


def without_tour(front, row):
    kept = np.arange(len(front)) != row
    return replace(front, tours=front.tours[kept], values=front.values[kept])


def fixture_weights():
    """Those of tests/fixtures/certified-2.mctsp, which is their exact minimising front."""
    cells = np.arange(2 * 18 * 18).reshape(2, 18, 18) ** 3 % 97
    return cells + cells.swapaxes(1, 2)
