"""What all groups of options share: their error, their names, and their numbers and times."""

import argparse
from collections.abc import Sequence
from contextlib import suppress

from mctsp.inputs.time_values import time_value


class UsageError(Exception):
    """The command line itself is wrong."""


def option_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def objective_named(key: str, option: str, names: Sequence[str]) -> str:
    """The name of the objective that an option gives by its name or its position."""
    if key in names:
        return key
    if key in map(str, range(len(names))):
        return names[int(key)]
    raise ValueError(f"{option} names {key!r}, but the objectives are {list(names)}")


def number(text: str) -> float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number")


def number_or_time(text: str) -> float | str:
    """A number, or else a text such as "12:30" or "5 min", whose number depends on the problem."""
    if time_value(text) is not None:
        return text
    try:
        return number(text)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}, nor a time such as 12:30 or 5min") from None
