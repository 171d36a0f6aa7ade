"""Random points under every metric, in shapes that trouble trees and ties."""

import numpy as np

import mctsp
from mctsp.inputs import geometry as geometries
from mctsp.inputs.weights import Weights
from mctsp.reading.tsplib.distances import AXES, TsplibGeometry

METRICS = tuple(name for name in geometries.METRICS if name != "circular")  # it needs matrices
ALL_METRICS = (*METRICS, *AXES)
SHAPES = ("uniform", "duplicates", "collinear", "lattice", "clusters", "equal")


def geometry(metric, shape, n, rng, scale=1.0):
    on_globe = metric in ("haversine", "GEO")
    axes = 2 if on_globe else AXES.get(metric) or int(rng.choice([1, 2, 2, 3, 9]))
    angular = metric in ("cosine", "correlation")
    coords = _coords(shape, n, max(axes, 3) if angular else axes, rng)
    if on_globe:
        coords = (coords - 0.5) * [160, 360] * rng.choice([1, 1e-3])
    elif angular:
        coords = np.column_stack([coords - 0.5, np.ones(n)]) * scale
    elif metric in AXES:
        coords *= rng.choice([4, 1000, 1e9])
    else:
        coords = (coords * 12 + rng.choice([0, 0, -6, 1e6])) * scale
    if metric in AXES:
        return TsplibGeometry(coords, metric, rng.choice([1, 1, 2.5]).item())
    return mctsp.Problem(mctsp.Points(coords, metric))._sources[0]


def problem_of(geometries):
    return mctsp.Problem(Weights(tuple(geometries)))


def random_problem(n, k, rng):
    kin = (METRICS, tuple(AXES), ALL_METRICS, ("euclidean",))[rng.choice(4, p=[0.4, 0.3, 0.1, 0.2])]
    shapes = rng.choice(SHAPES, k, p=[0.35, 0.2, 0.15, 0.15, 0.13, 0.02])
    scales = rng.choice([1, 1e-160, 1e-30, 1e30, 1e140], k, p=[0.8, 0.05, 0.05, 0.05, 0.05])
    return problem_of(
        geometry(str(rng.choice(kin)), shape, n, rng, scale)
        for shape, scale in zip(shapes, scales, strict=True)
    )


def _coords(shape, n, axes, rng):
    """Between 0 and 1."""
    uniform = rng.random((n, axes))
    if shape == "duplicates":
        return uniform[rng.integers(max(n // 3, 1), size=n)]
    if shape == "collinear":
        return rng.integers(2 * n, size=(n, 1)) / (2 * n) * uniform[0]
    if shape == "lattice":
        return np.floor(uniform * 4) / 4
    if shape == "clusters":
        return 0.99 * uniform[rng.integers(min(n, 3 + n // 50), size=n)] + 0.01 * uniform
    return uniform[[0] * n] if shape == "equal" else uniform
