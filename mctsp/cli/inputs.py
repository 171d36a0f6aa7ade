"""The options that say how to read the files, and the line on what was read."""

import argparse
from contextlib import suppress
from typing import Any

import numpy as np

from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.entries import are_close
from mctsp.inputs.geometry import METRICS, Geometry
from mctsp.inputs.titles import words
from mctsp.inputs.weights import Source
from mctsp.problem import Problem
from mctsp.reading.account import KINDS, MATRIX, Role
from mctsp.reading.options import Choice, Reading, checked_options
from mctsp.reading.text.quantities import is_length, seconds_in

_BAND = 256  # rows compared at a time
_WAY_WORDS = {"distance", "distances", "dist", "length", "duration", "durations", "time", "times"}


def add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading").add_argument
    add(
        "--columns",
        type=_choices,
        action="extend",
        metavar="[NAME=]A,B",
        help="the columns of one objective, as in mood=energy,valence; without NAME, each column "
        "is an objective. Repeat it for several",
    )
    add(
        "--metric",
        type=_metric,
        action=_Metrics,
        metavar="[NAME=]METRIC",
        help=f"the rows are points, with this distance: {', '.join(METRICS)}",
    )
    add("--period", type=float, metavar="X", help="once round, for the metric circular")
    add(
        "--missing",
        type=_missing,
        metavar="forbid|X",
        help="forbid each edge whose weight is absent, or give it the weight X",
    )
    add(
        "--mirror",
        action=argparse.BooleanOptionalAction,
        help="whether a matrix with one half all zeros stands for a symmetric one",
    )
    add("--encoding", metavar="NAME", help="that of text files, such as cp1250")
    add("--sheet", action="append", metavar="NAME", help="read only this sheet; may be repeated")
    add("--kind", choices=KINDS, help="what the tables are")
    for option, form, meaning in (
        ("header", "LINE", "the header's line, by its position from 0 or by one of its titles"),
        ("labels", "COLUMN", "the column of labels, by position or title"),
    ):
        add(f"--{option}", metavar=form, help=meaning)
        add(f"--no-{option}", dest=option, action="store_const", const=False, help="there is none")


def reading_of(options: argparse.Namespace) -> Reading:
    keys = (
        "columns",
        "metric",
        "period",
        "missing",
        "mirror",
        "encoding",
        "sheet",
        "kind",
        "header",
        "labels",
    )
    checked = checked_options(**{key: getattr(options, key) for key in keys})
    return Reading(checked, several=len(options.files) > 1)


def understood(problem: Problem, reading: Reading, directed: bool | None = None) -> str:
    k, n = problem._shape
    objectives = []
    for name, unit, source in zip(problem.names, problem._units, problem._sources, strict=True):
        facts = [source.metric] if isinstance(source, Geometry) else []
        facts += [unit] if unit else []
        objectives.append(f"{name} ({', '.join(facts)})" if facts else name)
    directed = directed or not all(map(_is_symmetric, problem._sources))
    direction = "directed" if directed else "undirected"
    constraints = "".join(
        f", with {kind}{' edges' if kind in ('forbidden', 'required') else ''}"
        for kind in ("forbidden", "required", "precedences", "windows")
        if getattr(problem, kind) is not None
    )
    return (
        f"read {n:,} {'vertex' if n == 1 else 'vertices'}, {direction}{constraints}; "
        f"{k} objective{'s' if k > 1 else ''}: {', '.join(objectives)}{_columns_used(reading)}"
    )


def warn_of_longest(problem: Problem, reading: Reading) -> None:
    """Whoever has distances or durations and says nothing of the sense mostly wants them short."""
    facts = zip(problem.names, problem._units, problem._sources, reading.are_distances, strict=True)
    lengths = [
        repr(name)
        for name, unit, source, is_distance in facts
        if is_distance or isinstance(source, Geometry) or _measures_a_way(name, unit)
    ]
    if lengths:
        warn(
            f"maximising {listing(lengths)}, read as distances or durations, which finds the "
            "longest tours; give --sense min for the shortest, or --sense max if that is meant"
        )


def _measures_a_way(name: str, unit: str | None) -> bool:
    if unit is not None:
        return is_length(unit) or seconds_in(unit) is not None
    # A single letter, as in "m", could be any name.
    return any(
        word in _WAY_WORDS or (word[1:] and _measures_a_way("", word)) for word in words(name)
    )


def _columns_used(reading: Reading) -> str:
    used = [
        column.title or str(at)
        for account in reading.accounts
        if account.kind != MATRIX
        for at, column in enumerate(account.columns)
        if column.role not in (Role.LEFT_OUT, Role.LABELS)
    ]
    return f"; columns used: {listing(used, 20)}" if used else ""


def _is_symmetric(source: Source) -> bool:
    """Whether the weights are symmetric, but for the rounding of floats."""
    if isinstance(source, Geometry):
        return True
    for top in range(0, len(source), _BAND):
        rows, columns = source[top : top + _BAND, top:], source[top:, top : top + _BAND].T
        if not np.array_equal(rows, columns) and (
            source.dtype.kind != "f" or not are_close(rows, columns, 1e-12)
        ):
            return False
    return True


def _choices(text: str) -> list[Choice]:
    name, equals, listed = text.partition("=")
    columns = tuple(column.strip() for column in (listed if equals else name).split(","))
    if not all(columns) or not name.strip():
        raise argparse.ArgumentTypeError(f"expected A,B or NAME=A,B, not {text!r}")
    return [Choice(name.strip(), columns)] if equals else [Choice(None, (x,)) for x in columns]


def _metric(text: str) -> str | dict[str, str]:
    entries = [entry.strip().rpartition("=") for entry in text.split(",")]
    named = {name.strip(): metric.strip() for name, _, metric in entries}
    if {*named.values()} - {*METRICS} or ("" in named and len(entries) > 1):
        raise argparse.ArgumentTypeError(
            f"expected METRIC or NAME=METRIC, with one of {', '.join(METRICS)}, not {text!r}"
        )
    return named.get("") or named


class _Metrics(argparse.Action):
    """Gathers the metrics of repeated options."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        earlier = namespace.metric
        if earlier is not None and (str in map(type, (earlier, values)) or {*earlier} & {*values}):
            raise argparse.ArgumentError(self, "give one metric for all, or one per NAME")
        namespace.metric = values if earlier is None else earlier | values


def _missing(text: str) -> str | float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    if text != "forbid":
        raise argparse.ArgumentTypeError(f"expected forbid or a number, not {text!r}")
    return text
