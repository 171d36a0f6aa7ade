"""The options for objectives that are no sums and for optional stops, and the whole problem."""

import argparse
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mctsp.cli.order import given_pairs, pace_of
from mctsp.cli.usage import UsageError, objective_named, option_of
from mctsp.cli.vertices import Finder
from mctsp.core.warning import warn
from mctsp.inputs.objectives import Definition, Duration, Finish, Lateness, Prizes, Worst, kind_of
from mctsp.inputs.times import checked_windows
from mctsp.inputs.weights import Weights
from mctsp.inputs.windows import Windows
from mctsp.problem import Problem
from mctsp.reading.account import Role
from mctsp.reading.added_objectives import with_objectives
from mctsp.reading.order.day import columns_of, windows_of

_OF_TIME = ("finish", "duration", "lateness")
_Columns = Mapping[Role, list[Any]]


def add_objectives(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group(
        "further objectives, and optional stops", "Repeat an option for several."
    )
    add.add_argument(
        "--worst",
        action="append",
        default=[],
        metavar="NAME",
        help="add the objective worst_NAME: the tour's worst edge in the objective NAME",
    )
    add.add_argument(
        "--objective",
        action="append",
        default=[],
        choices=(*_OF_TIME, "prizes"),
        help="add an objective: when the tour ends, how long it takes, the sum of its delays after "
        "the due times, or the prizes of its stops, which are 1 each unless a table has them",
    )
    add.add_argument(
        "--prizes",
        metavar="FILE",
        help="a table with each stop's prize; this implies --objective prizes",
    )
    add.add_argument(
        "--optional",
        action="append",
        nargs="?",
        default=[],
        metavar="VERTEX",
        help="let tours skip this stop, or any stop if none is named; put it after the files",
    )


def whole_problem(weights: Weights, columns: _Columns, options: argparse.Namespace) -> Problem:
    """The problem of the files and their tables of stops, with all that the options add."""
    windows = _windows(weights, columns, options)
    added: dict[str, Definition] = {}
    for key in options.worst:
        name = objective_named(key, "--worst", weights.names or ())
        added[f"worst_{name}"] = Worst(name)
    for kind in _added_kinds(weights, columns, options):
        # Routing services call their travel times "duration".
        name = f"tour_{kind}" if kind in (weights.names or ()) else kind
        if kind == "lateness":
            assert windows is not None
            added[name], windows = _lateness(weights, columns, windows)
        elif kind == "prizes":
            added[name] = Prizes(columns.get(Role.PRIZE, 1))
        else:
            added[name] = Finish() if kind == "finish" else Duration()

    finder = Finder(Problem(weights))
    problem = Problem(
        with_objectives(weights, added),
        precedences=given_pairs(options, finder) or None,
        windows=windows,
        optional=_optional(options.optional, finder),
    )
    if "prizes" in (problem._kinds or ()) and problem.optional is None:
        warn("every tour collects all prizes, unless --optional lets it skip stops")
    return problem


def warn_if_no_visit_pays(problem: Problem, options: argparse.Namespace) -> None:
    """With only costs, the best tours skip all that they may, which is seldom what is meant."""
    may_skip_all = problem.optional is not None and len(problem.optional) == problem._shape[1]
    has_only_costs = options.sense == "min" and "prizes" not in (problem._kinds or ())
    if may_skip_all and has_only_costs and not options.at_least and options.end is None:
        warn("nothing rewards a visit, so tours skip all that they can; add --objective prizes")


def senses_of(
    problem: Problem, options: argparse.Namespace
) -> str | Sequence[str] | Mapping[str, str]:
    """The `sense` of `solve`. It may leave out added objectives: a worst edge follows its own."""
    sense: str | Sequence[str] | Mapping[str, str] = options.sense or "max"
    kinds = problem._kinds
    if isinstance(sense, str) or kinds is None:
        return sense
    sums = [name for name, kind in zip(problem.names, kinds, strict=True) if kind == "sum"]
    if not isinstance(sense, Mapping):
        if len(sense) != len(sums):
            return sense
        sense = dict(zip(sums, sense, strict=True))
    followers = {f"worst_{name}": sense[name] for name in sums if name in sense}
    return {name: word for name, word in followers.items() if name in problem.names} | dict(sense)


def _added_kinds(weights: Weights, columns: _Columns, options: argparse.Namespace) -> list[str]:
    kinds = list(options.objective)
    if options.prizes is not None and Role.PRIZE in columns:
        kinds.append("prizes")
    has_own_prizes = "prizes" in map(kind_of, weights.definitions or ())
    if has_own_prizes and Role.PRIZE not in columns:
        kinds = [kind for kind in kinds if kind != "prizes"]
    return list(dict.fromkeys(kinds))


def _windows(weights: Weights, columns: _Columns, options: argparse.Namespace) -> Windows | None:
    """The windows that the options ask for, or None if those of the files stand as they are."""
    pace = pace_of(options)
    given = [name for name, value in pace._asdict().items() if value is not None]
    needs_times = any(kind in _OF_TIME for kind in options.objective)
    if options.windows is not None:
        if "lateness" in options.objective:
            columns = {role: values for role, values in columns.items() if role is not Role.DUE}
        return windows_of(columns, weights, pace)
    own = weights.windows
    if own is None and given and not needs_times:
        raise UsageError(f"{option_of(given[0])} needs --windows, or an --objective of time")
    if own is None:
        return windows_of({}, weights, pace) if needs_times else None
    if not given and "lateness" not in options.objective:
        return None
    assert isinstance(own.travel, str)
    return windows_of(columns_of(own), weights, pace._replace(travel=pace.travel or own.travel))


def _lateness(weights: Weights, columns: _Columns, windows: Windows) -> tuple[Lateness, Windows]:
    """The objective, and the windows that stay hard. Without due dates, the latest times serve."""
    penalties = columns.get(Role.PENALTY, 1)
    if Role.DUE in columns:
        if any(columns.get(Role.SERVICE, ())):
            warn("a stop is late if its service begins after its due time, whenever it ends")
        return Lateness(columns[Role.DUE], penalties), windows
    checked = checked_windows(windows, weights)
    assert checked is not None
    if np.isinf(np.asarray(checked.latest)).all():
        raise ValueError("--objective lateness needs --windows with a column titled due or latest")
    warn("no column is titled due, so the latest times are the due dates, and may be missed")
    return Lateness(np.asarray(checked.latest), penalties), replace(checked, latest=None)


def _optional(texts: Sequence[str | None], finder: Finder) -> list[Hashable] | bool | None:
    if None in texts:
        return True
    return [finder.find(text, "--optional") for text in texts] or None
