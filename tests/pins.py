"""Pins what the package computes, so that a refactoring can show that it has changed nothing.

python tests/pins.py write FILE      before the change
python tests/pins.py compare FILE    after it; names each result that differs

Pins hold on one machine with one NumPy, so none are kept in the repository.
"""

import hashlib
import json
import sys
import warnings
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import oracle
from methods import branching, sweeping

import mctsp
from mctsp.plan import context

ROOT = Path(__file__).resolve().parent.parent
FILES = [*sorted(ROOT.glob("tests/fixtures/cases/*")), *sorted(ROOT.glob("examples/*.csv"))]


def drawn(kind, n, k, directed=False):
    return oracle.instance(kind, n, k, directed, np.random.default_rng(n + k))


def points(n, *metrics):
    rng = np.random.default_rng(n)
    return [mctsp.Points(rng.random((n, 3)), metric) for metric in metrics]


def ordered(n, k, pairs=0, width=0):
    """Precedences and windows around a hidden tour. `width` is a window's share of its time."""
    weights = drawn("euclidean", n, k)
    rng = np.random.default_rng(n)
    hidden = np.r_[0, 1 + rng.permutation(n - 1)]
    precedences = [hidden[1 + np.sort(rng.choice(n - 1, 2, replace=False))] for _ in range(pairs)]
    windows = None
    if width:
        times = np.zeros(n)
        times[hidden[1:]] = np.cumsum(weights[0, hidden[:-1], hidden[1:]] + 2)
        earliest = (times - width * times.max() * rng.random(n)).clip(0)
        latest = earliest + width * times.max()
        latest[0] = np.inf
        windows = mctsp.Windows(earliest, latest, travel="w0", service=2)
    return mctsp.Problem(weights, precedences=precedences, windows=windows)


def under(method, *arguments, **options):
    with method():
        return mctsp.solve(*arguments, **options)


def calls():
    """Each takes a different way through the solver."""
    solve, short = mctsp.solve, partial(mctsp.solve, sense="min")
    rules = {"forbidden": [(0, 1), (2, 5)], "required": [(4, 6)]}
    wide = drawn("uniform", 10, 2) * 2**50 + drawn("uniform", 10, 2, True) % 3
    nudged = oracle.nudged(drawn("floats", 24, 2).astype("f4"), np.random.default_rng(0))
    return {
        "tiny": partial(solve, drawn("uniform", 5, 2)),
        "enumerated": partial(short, drawn("uniform", 12, 3, True)),
        "pruned enumeration": partial(short, drawn("euclidean", 17, 2), min_ratio=1),
        "wide integers": partial(solve, wide, min_ratio=1),
        "default, long": partial(solve, drawn("euclidean", 100, 2)),
        "default, short": partial(short, drawn("euclidean", 60, 2)),
        "default, directed": partial(short, drawn("uniform", 40, 2, True)),
        "one objective": partial(short, drawn("euclidean", 150, 1)),
        "three objectives": partial(short, drawn("uniform", 30, 3), eps=0.08),
        "five objectives": partial(solve, drawn("floats", 40, 5), eps=0.1),
        "mixed senses": partial(solve, drawn("floats", 40, 2), sense=["max", "min"]),
        "auction": partial(solve, drawn("uniform", 250, 2, True)),
        "every tour": partial(short, drawn("uniform", 24, 2), eps=0),
        "branching": partial(short, drawn("euclidean", 23, 2), min_ratio=1, certify=True),
        "threads": partial(short, drawn("uniform", 50, 2), eps=0.03, workers=2, seed=5),
        "few tours": partial(short, drawn("uniform", 40, 2), eps=0.02, max_tours=7),
        "path": partial(short, drawn("euclidean", 40, 2), path=True, eps=0.02),
        "fixed ends": partial(short, drawn("uniform", 30, 2, True), path=True, start=3, end=1),
        "edge rules": partial(short, drawn("uniform", 30, 2), eps=0.02, certify=True, **rules),
        "one way": partial(short, drawn("uniform", 20, 2), directed=True, eps=0.05, **rules),
        "limit": partial(short, drawn("uniform", 30, 2), at_most={0: 6000}),
        "ceiling": partial(
            under, branching, drawn("uniform", 9, 2), at_most={0: 5000}, min_ratio=1
        ),
        "nearly symmetric": partial(short, nudged, at_most={1: 7.0}, eps=0.02),
        "counts": partial(short, drawn("uniform", 40, 2) % 2, path=True),
        "sparse, short": partial(
            under, sweeping, points(300, "euclidean", "cosine"), sense="min", eps=0.1
        ),
        "sparse, long": partial(under, sweeping, points(700, "euclidean", "cityblock"), path=True),
        "large": partial(short, points(3500, "euclidean"), eps=0.03),
        "precedences": partial(short, ordered(30, 2, pairs=15), eps=0.2, required=[(4, 6)]),
        "windows": partial(short, ordered(30, 2, width=0.5), eps=0.2),
        "windows, path": partial(short, ordered(70, 1, width=0.1), path=True, start=0),
        "windows, branching": partial(
            under, branching, ordered(10, 2, 3, 0.4), sense="min", min_ratio=1, certify=True
        ),
        "approximate": partial(mctsp.approximate, drawn("uniform", 40, 3)),
        "approximate, directed": partial(mctsp.approximate, drawn("uniform", 30, 2, True)),
        "cover_front": partial(mctsp.cover_front, drawn("uniform", 20, 2), eps=0.002),
        "cycle_cover": partial(mctsp.cycle_cover, drawn("floats", 220, 1)[0]),
        **{f"read {file.name}": partial(mctsp.read, file) for file in FILES},
    }


def digest(thing):
    array = np.ascontiguousarray(thing)
    return f"{array.dtype} {array.shape} {hashlib.sha256(array.tobytes()).hexdigest()[:16]}"


def described(result):
    if isinstance(result, mctsp.Front):
        arrays = [result.tours, result.values, result.margins, *result.bounds]
        if result.certificate:
            arrays += result.certificate.arrays.values()
        return [result.ratio.hex(), result.status, *map(digest, arrays)]
    if isinstance(result, mctsp.Problem):
        arrays = [x for x in (result.weights, result.forbidden, result.required) if x is not None]
        return [repr(result.names), repr(result.labels), *map(digest, arrays)]
    covers = result if isinstance(result, list) else [result]
    return [f"{cover.cycles} {digest(cover.value)}" for cover in covers]


def pin(call):
    """The result or the error, the warnings, and the work that was counted."""
    made, make = [], context.RunContext
    with (
        warnings.catch_warnings(record=True) as caught,
        mock.patch.object(
            context,
            "RunContext",
            lambda *parts, **named: made.append(make(*parts, **named)) or made[-1],
        ),
    ):
        warnings.simplefilter("always")
        try:
            result = described(call())
        except ValueError as error:
            result = [str(error)]
    said = [*result, *(str(warning.message) for warning in caught)]
    return [text.replace(str(ROOT), "") for text in said] + [f"work {x.work}" for x in made]


def differences(before, after):
    return [name for name in {**before, **after} if before.get(name) != after.get(name)]


def main(command, file):
    pins = {name: pin(call) for name, call in calls().items()}
    if command == "write":
        Path(file).write_text(json.dumps(pins, indent=1))
        return 0
    changed = differences(json.loads(Path(file).read_text()), pins)
    print(*changed, f"{len(changed)} of {len(pins)} results differ", sep="\n")
    return int(bool(changed))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
