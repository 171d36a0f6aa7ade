"""What `mctsp inspect` prints: how each file was read, and the weights that came of it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from mctsp.cli.display import aligned
from mctsp.core.phrases import printable
from mctsp.inputs.objectives import Lateness, Prizes
from mctsp.problem import Problem
from mctsp.reading.account import Account, Column

_SHOWN_VERTICES = 5
_SHOWN_RULES = 10
_MOST_LISTED_COLUMNS = 8  # More adjacent columns that are read alike are shown as a range.
_LONGEST_TITLE = 40
_LONGEST_LABEL = 20


def account_lines(accounts: Sequence[Account]) -> Iterator[str]:
    """For each table: what it was taken for, the role of each column, and what was left out."""
    for account in accounts:
        yield f"{account.place}: {account.kind}, since {account.reason}"
        if account.columns:
            header = "none" if account.header is None else f"line {account.header}"
            yield f"  header: {header}"
            rows = [["column", "title", "role", "unit"], *_column_rows(account.columns)]
            yield from aligned(rows, str.ljust)
        for omission in account.omissions:
            yield f"  left out: {printable(omission)}"
        if account.unlisted:
            yield f"  left out: {account.unlisted:,} more lines"
        yield ""


def _column_rows(columns: Sequence[Column]) -> Iterator[list[str]]:
    """The position, title, role and unit of each column, or of a long run of like columns."""

    def without_title(position: int) -> Column:
        return columns[position]._replace(title="")

    for shared, run in groupby(range(len(columns)), without_title):
        positions = list(run)
        titles = [printable(columns[position].title)[:_LONGEST_TITLE] for position in positions]
        role = shared.role.value
        if shared.reason:
            role += f": {shared.reason}"
        unit = shared.unit or ""
        if len(positions) > _MOST_LISTED_COLUMNS:
            title_range = f"{titles[0]} to {titles[-1]}" if titles[0] else ""
            yield [f"{positions[0]} to {positions[-1]}", title_range, role, unit]
        else:
            for position, title in zip(positions, titles, strict=True):
                yield [str(position), title, role, unit]


def weight_lines(problem: Problem) -> Iterator[str]:
    """For each objective, a table of the weights between the first few vertices."""
    count = min(problem._shape[1], _SHOWN_VERTICES)
    vertices = problem.labels or range(count)
    labels = [printable(vertex)[:_LONGEST_LABEL] for vertex in vertices[:count]]
    tails, heads = np.indices((count, count))
    forbidden = problem.forbidden
    kinds = problem._kinds or ("sum",) * len(problem.names)
    objectives = zip(problem.names, problem._units, problem._sources, kinds, strict=True)
    for name, unit, source, kind in objectives:
        if kind != "sum":
            continue
        title = printable(name)
        if unit:
            title += f" [{printable(unit)}]"
        yield f"{title}, from row to column:"
        cells = [list(map(_weight_text, row)) for row in source[tails, heads].tolist()]
        if forbidden is not None and forbidden.dtype == bool:
            for tail, head in np.argwhere(forbidden[:count, :count]):
                cells[tail][head] = "forbidden"
        rows = [[label, *row] for label, row in zip(labels, cells, strict=True)]
        yield from aligned([["", *labels], *rows], str.rjust)
        yield ""


def stop_lines(problem: Problem) -> Iterator[str]:
    """The times and prizes of the first stops, and the first precedences, as they were read."""
    n = problem._shape[1]
    labels = [printable(vertex)[:_LONGEST_LABEL] for vertex in problem.labels or range(n)]
    columns = _stop_columns(problem)
    if columns:
        yield "stops:"
        titles = ["stop", *columns]
        rows = list(zip(labels[:_SHOWN_RULES], *columns.values(), strict=True))
        yield from aligned([titles, *rows], str.rjust)
        yield from _rest(n)
    if problem.precedences is not None:
        yield "precedences:"
        for earlier, later in problem.precedences[:_SHOWN_RULES].tolist():
            yield f"  {labels[earlier]} before {labels[later]}"
        yield from _rest(len(problem.precedences))


def _stop_columns(problem: Problem) -> dict[str, list[str]]:
    """By title, the cells of the first stops."""
    clock = problem._clock

    def cells(numbers: Any, text: Callable[[float], str]) -> list[str]:
        shown = np.asarray(numbers)[:_SHOWN_RULES].tolist()
        return ["" if number == np.inf else text(number) for number in shown]

    columns = {}
    if problem.windows is not None:
        columns["earliest"] = cells(problem.windows.earliest, clock.moment_text)
        columns["latest"] = cells(problem.windows.latest, clock.moment_text)
        columns["service"] = cells(problem.windows.service, clock.duration_text)
    for definition in problem._definitions:
        if isinstance(definition, Lateness):
            columns["due"] = cells(definition.due, clock.moment_text)
            columns["penalty"] = cells(definition.weight, _weight_text)
        elif isinstance(definition, Prizes):
            columns["prize"] = cells(definition.values, _weight_text)
    return columns


def _rest(count: int) -> Iterator[str]:
    if count > _SHOWN_RULES:
        yield f"  and {count - _SHOWN_RULES:,} more"
    yield ""


def _weight_text(weight: float) -> str:
    return f"{weight:.7g}" if isinstance(weight, float) else str(weight)
