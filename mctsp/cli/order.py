"""The options for precedences and time windows, and the problem with these rules added."""

import argparse
import os
from collections.abc import Hashable
from typing import NamedTuple

from mctsp.cli.vertices import Finder
from mctsp.inputs.windows import Windows
from mctsp.problem import Problem
from mctsp.reading.order.time_cells import Time
from mctsp.reading.text.quantities import seconds_in

_TIME_UNITS = ("s", "min", "h")


class Ordered(NamedTuple):
    problem: Problem
    seconds_per_unit: float | None  # This is None unless the windows are clock times.


def add_order(command: argparse.ArgumentParser) -> None:
    """Adds the options for precedences and windows to the command."""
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
    add(
        "--time-unit", choices=_TIME_UNITS, help="that of the travel times, where no file states it"
    )
    add(
        "--service", type=float, metavar="X", help="how long a stop takes, if the table has no time"
    )


def with_order(problem: Problem, options: argparse.Namespace) -> Ordered:
    """The problem with the precedences and windows that the options give."""
    finder = Finder(problem)
    pairs = []
    for text in options.precedences:
        pairs += _precedences(text, finder, options.encoding)
    if options.windows is not None:
        windows, seconds_per_unit = _windows(problem, finder, options)
        with_rules = Problem(problem, precedences=pairs or None, windows=windows)
        return Ordered(with_rules, seconds_per_unit)
    if pairs:
        return Ordered(Problem(problem, precedences=pairs), None)
    return Ordered(problem, None)


def _precedences(
    text: str, finder: Finder, encoding: str | None
) -> list[tuple[Hashable, Hashable]]:
    """The pairs of one `--precedences`, whose text is a pair or the name of a file."""
    if "," in text and not os.path.exists(text):
        return [finder.pair(text, "--precedences")]
    # Imported here so that commands without such a table do not pay for the parsers.
    from mctsp.reading.order.precedence_table import read_pairs

    return [
        (finder.find(earlier, "--precedences"), finder.find(later, "--precedences"))
        for earlier, later in read_pairs(text, encoding, finder.knows)
    ]


def _windows(
    problem: Problem, finder: Finder, options: argparse.Namespace
) -> tuple[Windows, float | None]:
    """The windows in the unit of travel, and the seconds in that unit if they are clock times."""
    # Imported here so that commands without such a table do not pay for the parsers.
    from mctsp.reading.order.window_table import read_windows

    table = read_windows(options.windows, options.encoding, finder.knows)
    travel = _travel_objective(problem, options.travel)
    seconds_per_unit = 1.0
    if any(time.in_seconds for times in table for time in times.values()):
        seconds_per_unit = _seconds_per_travel_unit(problem, travel, options.time_unit)

    def by_vertex(times: dict[str, Time]) -> dict[Hashable, float]:
        amounts = {}
        for text, time in times.items():
            amount = time.amount / seconds_per_unit if time.in_seconds else time.amount
            amounts[finder.find(text, "--windows")] = amount
        return amounts

    vertices = problem.labels or range(problem._shape[1])
    default_service = 0.0 if options.service is None else options.service
    service = dict.fromkeys(vertices, default_service)
    service.update(by_vertex(table.service))
    windows = Windows(by_vertex(table.earliest), by_vertex(table.latest), travel, service)
    has_clock_times = any(time.is_clock for time in table.limits())
    return windows, seconds_per_unit if has_clock_times else None


def _travel_objective(problem: Problem, choice: str | None) -> str:
    """The name of the objective that holds the travel times. `choice` is a name or a position."""
    names = problem.names
    if choice is not None:
        is_position = choice not in names and choice in map(str, range(len(names)))
        return names[int(choice)] if is_position else choice
    if len(names) == 1:
        return names[0]
    in_units_of_time = [name for name in names if _stated_seconds(problem, name) is not None]
    if len(in_units_of_time) == 1:
        return in_units_of_time[0]
    raise ValueError(f"--windows needs --travel, to say which of {list(names)} holds travel times")


def _stated_seconds(problem: Problem, name: str) -> float | None:
    """The seconds in the objective's unit, or in the one that ends a name such as "time_min"."""
    unit = problem._units[problem.names.index(name)]
    last_word = name.replace("_", " ").rpartition(" ")[2]
    return seconds_in(unit or last_word)


def _seconds_per_travel_unit(problem: Problem, travel: str, given_unit: str | None) -> float:
    if travel not in problem.names:
        raise ValueError(f"--travel names {travel!r}, but the objectives are {list(problem.names)}")
    seconds = seconds_in(given_unit)
    if seconds is None:
        seconds = _stated_seconds(problem, travel)
    if seconds is None:
        raise ValueError(
            f"the windows have clock times or units, but the unit of time of {travel!r} is not "
            f"known; give --time-unit, as one of {', '.join(_TIME_UNITS)}"
        )
    return seconds
