"""The options for precedences and time windows."""

import argparse
import os
from collections.abc import Hashable

from mctsp.cli.usage import number_or_time
from mctsp.cli.vertices import Finder
from mctsp.inputs.units import TIME_UNITS
from mctsp.reading.order.day import Pace
from mctsp.reading.rule_files import RuleFiles


def add_order(command: argparse.ArgumentParser) -> None:
    """Adds the options for precedences and windows to the command."""
    add = command.add_argument_group("order and time").add_argument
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
        help="a table with each stop's earliest, latest and service time, as numbers or as 9:30. "
        "It may also have due times, penalties and prizes, and may be the file of the places",
    )
    add("--travel", metavar="NAME", help="the objective that holds the travel times")
    add("--time-unit", choices=TIME_UNITS, help="the unit of times, if no file states it")
    add("--speed", metavar="SPEED", help="turns distances into travel times, as in 30km/h or 20mph")
    add(
        "--service",
        type=number_or_time,
        metavar="X",
        help="how long each stop takes, unless the table says so: a number, or a time such as 5min",
    )


def rule_files_of(options: argparse.Namespace) -> RuleFiles:
    if options.command == "approximate":
        return RuleFiles()
    return RuleFiles(
        windows=options.windows,
        prizes=options.prizes,
        precedences=[text for text in options.precedences if not _is_pair(text)],
        wants_prizes=options.prizes is not None or "prizes" in options.objective,
        wants_due_dates="lateness" in options.objective,
    )


def pace_of(options: argparse.Namespace) -> Pace:
    return Pace(options.travel, options.time_unit, options.speed, options.service)


def given_pairs(options: argparse.Namespace, finder: Finder) -> list[tuple[Hashable, Hashable]]:
    """The precedences that the command line itself holds."""
    return [finder.pair(text, "--precedences") for text in options.precedences if _is_pair(text)]


def _is_pair(text: str) -> bool:
    return "," in text and not os.path.exists(text)
