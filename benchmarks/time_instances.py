"""Problems with objectives of time: public instances, and the days of real vans."""

import csv
import gzip
import re
from collections.abc import Iterator

import numpy as np
from instances import Array, data_file

import mctsp

_GROCERY_SIZES = (201, 459, 881)


def listed(name: str) -> list[dict[str, str]]:
    with data_file(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def with_windows(name: str, objective: mctsp.Finish | mctsp.Duration) -> mctsp.Problem:
    problem = mctsp.read(data_file(f"ordered/{name}"))
    given = problem.windows
    assert given is not None
    windows = mctsp.Windows(given.earliest, given.latest, problem.weights[0], given.service)
    return mctsp.Problem({"time": objective}, windows=windows)


def latency(name: str) -> mctsp.Problem:
    distances = mctsp.read(data_file(f"tsplib/{name}")).weights[0]
    windows = mctsp.Windows(0, None, distances)
    return mctsp.Problem({"latency": mctsp.Lateness(0)}, windows=windows)


def tardiness(name: str) -> mctsp.Problem:
    """A path from vertex 0, which stands for the machine as it is at first."""
    text = data_file(f"tardiness/{name}").read_text(encoding="utf-8")
    running = np.append(0, _numbers_after("Process Times:", text))
    weights = np.append(0, _numbers_after("Weights:", text))
    due = np.append(0, _numbers_after("Duedates:", text))
    tails, heads, times = _numbers_after("Setup Times:", text).T
    set_ups = np.zeros((len(running), len(running)), np.int64)
    set_ups[tails + 1, heads + 1] = times
    windows = mctsp.Windows(0, None, set_ups, running)
    return mctsp.Problem({"tardiness": mctsp.Lateness(due - running, weights)}, windows=windows)


def vans(fewest_stops: int, most_stops: int) -> Iterator[mctsp.Windows]:
    """Days without end, each of the customers nearest to a random one. Some have no tour."""
    rng = np.random.default_rng(0)
    towns = [_town(size) for size in _GROCERY_SIZES]
    while True:
        for driving, earliest, latest, service in towns:
            stops = rng.integers(fewest_stops, most_stops + 1)
            nearest = np.argsort(driving[rng.integers(1, len(driving))], kind="stable")
            day = np.append(0, nearest[nearest > 0][:stops])
            yield mctsp.Windows(earliest[day], latest[day], driving[day][:, day], service[day])


def _town(size: int) -> tuple[Array, Array, Array, Array]:
    with gzip.open(data_file(f"real/grocery{size}.txt.gz"), "rt") as file:
        text = file.read()
    _, earliest, latest = _numbers_after("TIME_WINDOW_SECTION", text).T
    _, service = _numbers_after("SERVICE_TIME_SECTION", text).T
    return _numbers_after("EDGE_WEIGHT_SECTION", text), earliest, latest, service


def _numbers_after(heading: str, text: str) -> Array:
    section = re.split("[A-Z]", text.split(heading)[1])[0]
    return np.loadtxt(section.splitlines(), np.int64)
