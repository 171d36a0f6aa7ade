"""The options for precedences and time windows, and the rules that they come to."""

import argparse
import os
from collections.abc import Hashable
from typing import NamedTuple

from mctsp.cli.vertices import Finder
from mctsp.inputs.windows import Windows
from mctsp.problem import Problem
from mctsp.reading.order.rule_tables import Time, read_pairs, read_windows
from mctsp.reading.text.quantities import seconds_in

_UNITS = ("s", "min", "h")


class Ordered(NamedTuple):
    problem: Problem
    clock: float | None  # the seconds in one unit of time, if the windows are clock times


def add_order(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("order").add_argument
    add(
        "--precedences",
        action="append",
        default=[],
        metavar="A,B|FILE",
        help="vertex A comes earlier than B, or a table of such pairs; may be repeated",
    )
    add(
        "--windows",
        metavar="FILE",
        help="a table of vertex, earliest, latest and perhaps service, as numbers or as 9:30",
    )
    add("--travel", metavar="NAME", help="the objective that holds the travel times")
    add("--time-unit", choices=_UNITS, help="that of the travel times, where no file states it")
    add(
        "--service", type=float, metavar="X", help="how long a stop takes, if the table has no time"
    )


def with_order(problem: Problem, options: argparse.Namespace) -> Ordered:
    finder, pairs = Finder(problem), []
    for text in options.precedences:
        if "," in text and not os.path.exists(text):
            pairs.append(finder.pair(text, "--precedences"))
            continue
        rows = read_pairs(text, options.encoding, finder.knows)
        pairs += [
            (finder.find(a, "--precedences"), finder.find(b, "--precedences")) for a, b in rows
        ]
    windows, clock = None, None
    if options.windows is not None:
        windows, clock = _windows(problem, finder, options)
    if not pairs and windows is None:
        return Ordered(problem, None)
    return Ordered(Problem(problem, precedences=pairs or None, windows=windows), clock)


def _windows(
    problem: Problem, finder: Finder, options: argparse.Namespace
) -> tuple[Windows, float | None]:
    table = read_windows(options.windows, options.encoding, finder.knows)
    travel = _travel(problem, options.travel)
    times = [time for column in table.values() for time in column.values()]
    unit = 1.0
    if any(time.in_seconds for time in times):
        unit = _seconds_in_travel(problem, travel, options.time_unit)

    def by_vertex(column: dict[str, Time]) -> dict[Hashable, float]:
        return {
            finder.find(text, "--windows"): time.amount / unit if time.in_seconds else time.amount
            for text, time in column.items()
        }

    service = dict.fromkeys(problem.labels or range(problem._shape[1]), options.service or 0.0)
    service.update(by_vertex(table["service"]))
    windows = Windows(by_vertex(table["earliest"]), by_vertex(table["latest"]), travel, service)
    ends = [*table["earliest"].values(), *table["latest"].values()]
    return windows, unit if any(time.is_clock for time in ends) else None


def _travel(problem: Problem, name: str | None) -> str:
    names = problem.names
    if name is not None:
        return (
            names[int(name)] if name in map(str, range(len(names))) and name not in names else name
        )
    timed = [each for each in names if _stated_seconds(problem, each)]
    if len(timed) == 1 or len(names) == 1:
        return (timed or names)[0]
    raise ValueError(f"--windows needs --travel, to say which of {list(names)} holds travel times")


def _stated_seconds(problem: Problem, name: str) -> float | None:
    """By the objective's unit, or by a name such as "minutes" or "time_s"."""
    unit = problem._units[problem.names.index(name)]
    return seconds_in(unit or name.replace("_", " ").rpartition(" ")[2])


def _seconds_in_travel(problem: Problem, travel: str, unit: str | None) -> float:
    if travel not in problem.names:
        raise ValueError(f"--travel names {travel!r}, but the objectives are {list(problem.names)}")
    if seconds := seconds_in(unit) or _stated_seconds(problem, travel):
        return seconds
    raise ValueError(
        f"the windows have clock times or units, but the unit of time of {travel!r} is not known; "
        f"give --time-unit, as one of {', '.join(_UNITS)}"
    )
