"""What `mctsp inspect` prints: how each file was read, and the weights that came of it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from mctsp.cli.display import aligned
from mctsp.core.phrases import printable
from mctsp.problem import Problem
from mctsp.reading.account import Account, Column

_SHOWN = 5  # vertices
_LONGEST_RUN = 8  # of columns with one role, that are listed one by one


def account_lines(accounts: Sequence[Account]) -> Iterator[str]:
    for account in accounts:
        yield f"{account.place}: {account.kind}, since {account.reason}"
        if account.columns:
            yield f"  header: {'none' if account.header is None else f'line {account.header}'}"
            rows = [["column", "title", "role", "unit"], *_column_rows(account.columns)]
            yield from aligned(rows, str.ljust)
        yield from (f"  left out: {printable(omission)}" for omission in account.omissions)
        if account.unlisted:
            yield f"  left out: {account.unlisted:,} more lines"
        yield ""


def _column_rows(columns: Sequence[Column]) -> Iterator[list[str]]:
    for (role, reason, _, unit), group in groupby(enumerate(columns), lambda each: each[1][1:]):
        run = [(str(at), printable(column.title)[:40]) for at, column in group]
        if len(run) > _LONGEST_RUN:
            ends = zip(run[0], run[-1], strict=True)
            places, titles = (f"{first} to {last}" if first else "" for first, last in ends)
            run = [(places, titles)]
        for place, title in run:
            yield [place, title, role.value + (f": {reason}" if reason else ""), unit or ""]


def weight_lines(problem: Problem) -> Iterator[str]:
    count = min(problem._shape[1], _SHOWN)
    labels = [printable(label)[:20] for label in (problem.labels or range(count))[:count]]
    tails, heads = np.indices((count, count))
    forbidden = problem.forbidden
    for name, unit, source in zip(problem.names, problem._units, problem._sources, strict=True):
        yield f"{printable(name)}{f' [{printable(unit)}]' if unit else ''}, from row to column:"
        cells = [
            [f"{x:.7g}" if isinstance(x, float) else str(x) for x in row]
            for row in source[tails, heads].tolist()
        ]
        if forbidden is not None and forbidden.dtype == bool:
            for tail, head in np.argwhere(forbidden[:count, :count]):
                cells[tail][head] = "forbidden"
        rows = ([label, *row] for label, row in zip(labels, cells, strict=True))
        yield from aligned([["", *labels], *rows], str.rjust)
        yield ""
