"""A guard on speed that needs no clock: the counted work to reach a fixed quality.

python benchmarks/baseline.py check [CASE ...]   fails if the solver has become slower
python benchmarks/baseline.py write [CASE ...]   records the work of the solver as it is

`write` keeps the quality that a case has to reach, and chooses one only for a new case.
"""

import argparse
import json
import math
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from baseline_cases import CASES
from watching import Goal, Solve, late_moment, work_to_reach

import mctsp

FILE = Path(__file__).with_name("baseline.json")
SEEDS = (0, 1, 2)
MOST_OVERALL = 1.05  # times the recorded work, as a geometric mean of all cases
MOST_FOR_ONE = 1.30

_PATIENCE = 5  # times the recorded work, after which a run is given up
_SHARE_OF_RUN = 0.6  # a new case has to get as far as a run does with this share of its work
_LEAST_MISS = 0.002  # of the known tours; to come closer is a matter of luck
_KNOWN_TOURS = 20


def call_of(name: str, seed: int) -> Solve:
    weights, options = CASES[name]()
    return partial(mctsp.solve, weights, seed=seed, **options)


def new_goal(name: str) -> Goal:
    """What all seeds reach well before the end of their runs."""
    weights, options = CASES[name]()
    long_run = mctsp.solve(weights, seed=len(SEEDS), time_limit=4, **{**options, "eps": 0})
    known = [[float(f"{x:.9g}") for x in row] for row in long_run.thin(_KNOWN_TOURS).values]
    if options.get("min_ratio") == 1:
        return Goal(1, 1 - _LEAST_MISS, known)
    reached = [late_moment(call_of(name, seed), known, _SHARE_OF_RUN) for seed in SEEDS]
    proven = min(moment.proven for moment in reached)
    found = min(1 - _LEAST_MISS, *(moment.found for moment in reached))
    return Goal(math.floor(proven * 1e4) / 1e4, math.floor(found * 1e4) / 1e4, known)


def _goal_of(record: dict[str, Any]) -> Goal:
    return Goal(record["proven"], record["found"], record["known"])


def replay(name: str, record: dict[str, Any] | None) -> dict[str, Any]:
    """The record of a case, with the work that it takes now."""
    goal = new_goal(name) if record is None else _goal_of(record)
    most = math.inf if record is None else _PATIENCE * max(record["work"])
    work = [work_to_reach(call_of(name, seed), goal, most) for seed in SEEDS]
    return {"work": work, **goal._asdict()}


def slowdown(before: dict[str, Any], now: dict[str, Any]) -> float:
    if math.inf in now["work"]:
        return math.inf
    return statistics.geometric_mean(now["work"]) / statistics.geometric_mean(before["work"])


def faults(slowdowns: dict[str, float]) -> list[str]:
    found = [
        f"{name} takes {x:.2f} times the work" for name, x in slowdowns.items() if x > MOST_FOR_ONE
    ]
    overall = math.prod(slowdowns.values()) ** (1 / len(slowdowns))
    if overall > MOST_OVERALL:
        found.append(f"the cases take {overall:.3f} times the work, as a geometric mean")
    return found


def _write(records: dict[str, Any]) -> None:
    """A case takes two lines, so that a change in its work is easy to read."""
    cases = []
    for name in CASES:
        if name in records:
            text = json.dumps(records[name], allow_nan=False)
            cases.append(f"{json.dumps(name)}: " + text.replace(' "known"', '\n  "known"'))
    FILE.write_text("{\n" + ",\n".join(cases) + "\n}\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("command", choices=["check", "write"])
    parser.add_argument("cases", nargs="*", help="default: all")
    options = parser.parse_args()
    names = options.cases or list(CASES)
    before = json.loads(FILE.read_text())
    for name in names:
        if name not in CASES or (options.command == "check" and name not in before):
            parser.error(f"there is no recorded case {name!r}")
    now = {}
    slowdowns = {}
    with ProcessPoolExecutor() as pool:
        records = pool.map(replay, names, map(before.get, names))
        for name, record in zip(names, records, strict=True):
            now[name] = record
            slowdowns[name] = slowdown(before.get(name, record), record)
            works = " ".join(f"{work:9.3g}" for work in record["work"])
            print(f"{name:22}{works} {slowdowns[name]:6.2f}", flush=True)
    print(f"geometric mean {math.prod(slowdowns.values()) ** (1 / len(names)):.3f}")
    if options.command == "write":
        _write(before | now)
        return 0
    for fault in faults(slowdowns):
        print(f"slower than the baseline: {fault}", file=sys.stderr)
    return int(bool(faults(slowdowns)))


if __name__ == "__main__":
    sys.exit(main())
