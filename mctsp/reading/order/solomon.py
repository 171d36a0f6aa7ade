"""Solomon's tables of customers, read as the round of one vehicle."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mctsp.core.phrases import listing
from mctsp.inputs.points import checked_geometry
from mctsp.reading.account import POINTS, Column, Role, left_out
from mctsp.reading.objective import ContentError, Objective, Times, check_ordered_size_at, quote
from mctsp.reading.options import Reading
from mctsp.reading.text.cells import NumberParser, on_line
from mctsp.reading.text.lines import Line, is_comment, typed_labels

_HEADER = re.compile(
    r"\s*CUST\s*NO\.?\s+XCOORD\.?\s+YCOORD\.?\s+DEMAND\s+READY\s+TIME\s+DUE\s+DATE\s+"
    r"SERVICE(\s+TIME)?\s*",
    re.IGNORECASE,
)
_COLUMNS = [
    Column("CUST NO.", Role.LABELS),
    Column("XCOORD.", Role.COORDINATE),
    Column("YCOORD.", Role.COORDINATE),
    left_out("DEMAND", "loads are ignored"),
    *(Column(title, Role.TIME) for title in ("READY TIME", "DUE DATE", "SERVICE TIME")),
]
_END_MARK = 999  # as the number of a last row of zeros, in the files of Dumas and others


def is_solomon(head: Sequence[Line]) -> bool:
    return any(_HEADER.fullmatch(text) for _, text in head[:20])


def read_solomon(lines: Iterator[Line], reading: Reading) -> list[Objective]:
    """The distances are the objective and the travel times. The first row is the depot."""
    account = reading.begin(POINTS, "it has the columns of Solomon's instances")
    for account.header, text in lines:
        if _HEADER.fullmatch(text):
            break
        account.omit(f"line {account.header}", "it names the instance or describes the fleet")
    account.columns = list(_COLUMNS)
    labels: dict[str, int] = {}
    rows, parser = [], NumberParser()
    for line, text in (each for each in lines if not is_comment(each[1])):
        if len(cells := text.split()) != len(_COLUMNS):
            raise ContentError(f"a customer needs {len(_COLUMNS)} numbers, not {len(cells)}", line)
        row = parser.parse(cells, on_line(line))
        if row[0] == _END_MARK and not row[1:].any():
            account.omit(f"line {line}", "it marks the end")
            continue
        if labels.setdefault(cells[0], line) != line:
            raise ContentError(f"customer {quote(cells[0])} is listed twice", line)
        rows.append(row[1:])
        check_ordered_size_at(len(rows), line)
    if not rows:
        raise ContentError("cut short: no customer follows the header", account.header)
    x, y, _, earliest, latest, service = np.array(rows, np.float64).T
    metric = reading.metric_for(reading.stem) or "euclidean"
    try:
        points = checked_geometry(np.column_stack([x, y]), metric, listing, reading.period)
    except ValueError as error:
        raise ContentError(str(error)) from None
    reading.warn("the customers are read as the round of one vehicle, and their loads are ignored")
    times = Times(earliest, latest, service)
    return [Objective.of(None, points, typed_labels(list(labels)), times=times)]
