"""Solomon's tables of customers, read as the round of one vehicle."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.phrases import listing
from mctsp.inputs.points import checked_geometry
from mctsp.reading.account import POINTS, Account, Column, Role, left_out
from mctsp.reading.objective import ContentError, Objective, Times, check_ordered_size_at, quote
from mctsp.reading.state import Reading
from mctsp.reading.text.cells import NumberParser, on_line
from mctsp.reading.text.lines import Line, is_comment, typed_labels

ONE_VEHICLE = "the customers are read as the round of one vehicle, and their loads are ignored"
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
_LINES_SEARCHED_FOR_HEADER = 20
_END_MARK = 999  # The files of Dumas and others end in a row of zeros with this number.


def is_solomon(head: Sequence[Line]) -> bool:
    return any(_HEADER.fullmatch(text) for _, text in head[:_LINES_SEARCHED_FOR_HEADER])


def read_solomon(lines: Iterator[Line], reading: Reading) -> list[Objective]:
    """The one objective, whose distances are also the travel times. The first row is the depot."""
    account = reading.begin(POINTS, "it has the columns of Solomon's instances")
    _skip_past_header(lines, account)
    account.columns = list(_COLUMNS)
    customers = _read_customers(lines, account)
    if not customers:
        raise ContentError("cut short: no customer follows the header", account.header)
    x, y, _, earliest, latest, service = np.array(list(customers.values()), np.float64).T
    metric = reading.metric_for(reading.default_name) or "euclidean"
    try:
        points = checked_geometry(np.column_stack([x, y]), metric, listing, reading.period)
    except ValueError as error:
        raise ContentError(str(error)) from None
    reading.warn(ONE_VEHICLE)
    times = Times(earliest, latest, service)
    return [Objective.of(None, points, typed_labels(list(customers)), times=times)]


def _skip_past_header(lines: Iterator[Line], account: Account) -> None:
    for line, text in lines:
        if _HEADER.fullmatch(text):
            account.header = line
            return
        account.omit(f"line {line}", "it names the instance or describes the fleet")


def _read_customers(lines: Iterator[Line], account: Account) -> dict[str, Array]:
    """For each customer's number as it is written, the other numbers of its row."""
    customers: dict[str, Array] = {}
    parser = NumberParser()
    for line, text in lines:
        if is_comment(text):
            continue
        cells = text.split()
        if len(cells) != len(_COLUMNS):
            raise ContentError(f"a customer needs {len(_COLUMNS)} numbers, not {len(cells)}", line)
        row = parser.parse(cells, on_line(line))
        if row[0] == _END_MARK and not row[1:].any():
            account.omit(f"line {line}", "it marks the end")
            continue
        if cells[0] in customers:
            raise ContentError(f"customer {quote(cells[0])} is listed twice", line)
        customers[cells[0]] = row[1:]
        check_ordered_size_at(len(customers), line)
    return customers
