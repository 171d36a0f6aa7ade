"""Short tables for the page, in place of a row for each instance.

Every row is still printed as it is measured. A summary is worked out from those printed cells.
"""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from measuring import Row, table

Cells = dict[str, str]  # One measured row, by the titles of its columns.
Column = Callable[[list[Cells]], object]  # Sums up a group of rows in one cell.

NO_TOUR = "no tour"


def measured(header: Sequence[str], rows: Iterable[Row]) -> list[Cells]:
    """Prints each row as it is measured, and returns them all."""
    lines = table(header, rows).splitlines()[2:]
    return [dict(zip(header, line[2:-2].split(" | "), strict=True)) for line in lines]


def summary(
    rows: list[Cells], title: str, group_of: Callable[[Cells], str], columns: dict[str, Column]
) -> str:
    """A table with a row for each group, whose first column has that `title`."""
    groups: dict[str, list[Cells]] = {}
    for row in rows:
        groups.setdefault(group_of(row), []).append(row)
    lines = [
        [name, len(group), *(column(group) for column in columns.values())]
        for name, group in groups.items()
    ]
    print()
    return table([title, "instances", *columns], lines)


def number(cell: str) -> float:
    """What a cell says, with times in seconds. No tour counts as infinite."""
    if cell == NO_TOUR:
        return math.inf
    digits, _, unit = cell.replace(",", "").partition(" ")
    return float(digits) / 1000 if unit == "ms" else float(digits)


def span(title: str) -> Column:
    """The least and the greatest cell of a column."""

    def cell(rows: list[Cells]) -> str:
        cells = sorted((row[title] for row in rows), key=number)
        if cells[0] == cells[-1]:
            return cells[0]
        return f"{cells[0]} to {cells[-1]}"

    return cell


def compared(*pairs: tuple[str, str], sense: str = "min") -> Column:
    """How often the first column of a pair is better than the second, equal to it, or worse."""

    def cell(rows: list[Cells]) -> str:
        counts = Counter(
            _verdict(row[own], row[other], sense) for row in rows for own, other in pairs
        )
        verdicts = ["better", "equal", "worse", NO_TOUR]
        return ", ".join(f"{counts[verdict]} {verdict}" for verdict in verdicts if counts[verdict])

    return cell


def size_class(size: float, bounds: Sequence[int]) -> str:
    """Names the range between the rising `bounds` in which a size lies."""
    least = None
    for bound in bounds:
        if size <= bound:
            return f"up to {bound}" if least is None else f"{least} to {bound}"
        least = bound + 1
    return f"over {bounds[-1]}"


def _verdict(own: str, other: str, sense: str) -> str:
    if other == NO_TOUR:
        return NO_TOUR
    if number(own) == number(other):
        return "equal"
    is_less = number(own) < number(other)
    return "better" if is_less == (sense == "min") else "worse"


def _median_ratio(rows: list[Cells]) -> str:
    median = statistics.median_low(number(row["proven ratio"]) for row in rows)
    return f"{median:.4f}"


TIME_AND_RATIO: dict[str, Column] = {
    "time": span("time"),
    "proven ratio": span("proven ratio"),
    "median ratio": _median_ratio,
}
