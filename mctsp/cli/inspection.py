"""What `mctsp inspect` prints: how each file was read, and the weights that came of it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from mctsp.cli.display import aligned
from mctsp.core.phrases import printable
from mctsp.problem import Problem
from mctsp.reading.account import Account, Column

_SHOWN_VERTICES = 5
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
    for name, unit, source in zip(problem.names, problem._units, problem._sources, strict=True):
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


def _weight_text(weight: float) -> str:
    return f"{weight:.7g}" if isinstance(weight, float) else str(weight)
