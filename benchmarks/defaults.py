"""The default call: how well it resolves a front, and what it proves."""

import time
from collections.abc import Iterator
from pathlib import Path

import moocore
import numpy as np
from hard import reaching
from instances import Call, data_file, named
from measuring import Row, Target, proven, seconds, table, timed
from peers import lkh
from yardstick import miss, tour_values

import mctsp
from mctsp.core.phrases import margin_text

_LONG_RUN = 6  # seconds
_PAIRS = ("kroAB100", "kroAC100", "euclidAB100", "randomAB100")
# The ratio to prove, and in how many seconds.
_PROOFS = {
    **dict.fromkeys(_PAIRS, (0.99, 1)),
    **dict.fromkeys(("buffalo", "seattle"), (0.99, 3)),
    "iris": (0.99, 5),
    "the README's example": (1, 1),
    **dict.fromkeys(("pr107", "pr152", "d198", "pr226", "fl417", "p654"), (0.99, 2)),
    **dict.fromkeys(("p43", "br17", "ft53", "ftv170"), (0.99, 2)),
    "d1291": (0.98, 15),
    "fl1577": (0.97, 15),
}
# The reference point, the instances that are run, and the published LKH and neural figures.
_NEURAL = {
    "BiTSP20": (20, 200, 0.6270, 0.6295),
    "BiTSP50": (35, 200, 0.6415, 0.6429),
    "BiTSP100": (65, 200, 0.7090, 0.7077),
    "TriTSP100": (65, 10, 0.5076, 0.5209),
}


def real(folder: Path) -> str:
    calls = [named(name) for name in ("buffalo", "seattle", "iris", "digits", "readme")]
    calls += [named(name)._replace(sense=sense) for sense in ("min", "max") for name in _PAIRS]
    header = ["instance", "sense", "time", "tours", "proven ratio", "margins", "miss"]
    return table(header, map(_front_row, calls))


def _front_row(call: Call) -> Row:
    duration, front = timed(call.solve)
    rivals = [call.solve(eps=0, time_limit=_LONG_RUN, seed=1).values]
    if isinstance(call.weights, np.ndarray) and not call.path:
        peer = next(lkh(call.weights, 1 if call.sense == "max" else -1, [3]))
        rivals.append(tour_values(call.weights, peer.tours))
    if call.name in _PAIRS and call.sense == "min":
        rivals.append(np.loadtxt(data_file(f"fronts/{call.name}.exact.txt")))
    steps = miss(front, np.vstack(rivals), mctsp.Problem(call.weights).weights)
    ratio, limit = _PROOFS.get(call.name, (0, 5)) if call.sense == "min" else (0, 5)
    limit = 0.5 if (call.name, call.sense) == ("kroAB100", "max") else limit
    met = steps <= 1 and front.ratio >= ratio and duration <= limit
    margins = " and ".join(map(margin_text, front.margins))
    cells = [seconds(duration), f"{len(front):,}", proven(front.ratio), margins, f"{steps:.2f}"]
    return [call.name, call.sense, *cells, Target(f"1 step, {ratio} in {limit} s", met)]


def proofs(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for name in list(_PROOFS)[list(_PROOFS).index("pr107") :]:
            (ratio, limit), best = _PROOFS[name], optimum(name)
            duration, front = timed(named(name).solve)
            assert front.ratio * front.values[0, 0] <= best <= front.values[0, 0]
            target = Target(f"{ratio} in {limit} s", front.ratio >= ratio and duration <= limit)
            over = f"{front.values[0, 0] / best - 1:.2%}"
            yield [name, seconds(duration), proven(front.ratio), over, target]

    return table(["instance", "time", "proven ratio", "over the optimum"], rows())


def optimum(name: str) -> int:
    lists = data_file("tsplib").glob("optimal_*.txt")
    lines = [
        line.replace(":", " ").split() for file in lists for line in file.read_text().splitlines()
    ]
    return next(int(line[1]) for line in lines if line[:1] == [name])


def plateaus(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        rng = np.random.default_rng(0)
        counts = (rng.random((3, 1000, 1000)) < 0.01).astype(int)
        sizes = rng.pareto(1, 200) + 1
        sized = rng.random((2, 200, 200)) * sizes[:, None] * sizes
        spikes = rng.random((2, 200, 200))
        spikes[:, :4] *= 1000 * (rng.random((2, 4, 200)) < 0.03)
        for name, weights, ratio, within in (
            ("0/1 weights, 1% ones, directed, n = 1,000, k = 3", counts, 0.9, 10),
            ("vertices of Pareto-distributed size, directed, n = 200", sized, 0.95, 30),
            ("four vertices with a dozen heavy edges each, directed, n = 200", spikes, 0.95, 30),
        ):
            duration, reached, front = reaching(weights, ratio)
            met = reached <= within and duration <= 30
            cells = [
                f"{ratio} after {seconds(reached)}" * (reached < np.inf),
                seconds(duration),
                proven(front.ratio),
            ]
            yield [name, *cells, Target(f"{ratio} in {within} s, and an end in 30 s", met)]

    return table(["maximising", "on the way", "time", "proven ratio"], rows())


def neural(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for name, (corner, count, *published) in _NEURAL.items():
            volumes, began = [], time.perf_counter()
            for coords in np.load(data_file(f"neural/{name}*.npy"))[:count]:
                planes = np.split(coords, coords.shape[1] // 2, axis=1)
                front = mctsp.solve([mctsp.Points(plane) for plane in planes], sense="min")
                volumes.append(moocore.hypervolume(front.values / corner, ref=np.ones(len(planes))))
            each = seconds((time.perf_counter() - began) / count)
            yield [name, count, each, *(f"{x:.4f}" for x in (np.mean(volumes), *published))]

    return table(["set", "instances", "time each", "mctsp", "LKH sums", "best neural"], rows())
