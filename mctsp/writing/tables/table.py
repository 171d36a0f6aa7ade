"""A plain table that prints well, shows in a notebook, and needs no pandas."""

from __future__ import annotations

import html
import numbers
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from mctsp.core.extras import require
from mctsp.core.phrases import listing, printable

if TYPE_CHECKING:
    from pandas import DataFrame

    from mctsp.writing.atomic import FilePath

_DIGITS = 6  # People read so many digits of a float, or all before its point.
_MOST_PLAIN = 1e15  # Larger floats are written with an exponent.
_MOST_SHOWN = 200  # `repr` and notebooks leave out the middle rows of a longer table.
_GAP = "  "


@dataclass(frozen=True)
class Worded:
    """A cell that people read as a text of its own, such as a clock time."""

    value: Any
    text: str
    is_only_rounded: bool = False  # If so, a CSV file gets the value.


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of plain values. `print` shows all of them, with clock times where the unit is known.

    `len` counts the rows, iterating gives each as a dict, and `table["title"]` is a column.

    Attributes:
        columns: The titles.
        rows: A tuple per row. Times are numbers, and an empty cell is None.

    Example:
        >>> import mctsp
        >>> legs = mctsp.Problem({"km": [[0, 3], [4, 0]]}, labels=["a", "b"]).legs(["a", "b"])
        >>> print(legs)
        from  to  km
        a     b    3
        b     a    4
        >>> legs["km"]
        [3, 4]
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]
    # The same rows, in which some cells are `Worded`.
    _cells: tuple[tuple[Any, ...], ...] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_cells", self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __getitem__(self, title: str) -> list[Any]:
        if title not in self.columns:
            titles = listing(list(map(repr, self.columns)), most=len(self.columns))
            raise KeyError(f"the table has no column {title!r:.40}, only {titles}")
        position = self.columns.index(title)
        return [row[position] for row in self.rows]

    def __str__(self) -> str:
        return self._aligned(_texts(self._cells))

    def __repr__(self) -> str:
        return self._aligned(self._first_and_last_texts())

    def to_pandas(self) -> DataFrame:
        """The table as a data frame. Needs pandas.

        Returns:
            The same columns, with times as numbers.

        Example:
            >>> import mctsp
            >>> mctsp.Problem({"km": [[0, 3], [4, 0]]}).legs([0, 1]).to_pandas()["km"].tolist()
            [3, 4]
        """
        pandas = require("pandas", "to_pandas")
        frame: DataFrame = pandas.DataFrame({title: self[title] for title in self.columns})
        return frame

    def to_csv(self, file: FilePath) -> None:
        """Writes the table with clock times as they are printed, and other numbers in full.

        Args:
            file: Where to write.

        Example:
            >>> import mctsp
            >>> mctsp.Problem({"km": [[0, 3], [4, 0]]}).legs([0, 1]).to_csv("legs.csv")
        """
        from mctsp.writing.csv_text import write_rows  # This is slow to import.

        write_rows(file, [self.columns, *(map(_for_csv, row) for row in self._cells)])

    def _repr_html_(self) -> str:
        sides = ["right" if is_numeric else "left" for is_numeric in self._are_numeric()]

        def line(tag: str, texts: Sequence[str]) -> str:
            cells = [
                f'<{tag} style="text-align: {side}">{html.escape(text)}</{tag}>'
                for side, text in zip(sides, texts, strict=True)
            ]
            return f"<tr>{''.join(cells)}</tr>"

        head = line("th", list(map(printable, self.columns)))
        body = "".join(line("td", texts) for texts in self._first_and_last_texts())
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"

    def _first_and_last_texts(self) -> list[list[str]]:
        if len(self) <= _MOST_SHOWN:
            return _texts(self._cells)
        half = _MOST_SHOWN // 2
        dots = ("...",) * len(self.columns)
        return _texts([*self._cells[:half], dots, *self._cells[-half:]])

    def _are_numeric(self) -> list[bool]:
        return [
            all(isinstance(value, numbers.Real | None) for value in self[title])
            for title in self.columns
        ]

    def _aligned(self, body: list[list[str]]) -> str:
        """The lines of text, with numbers to the right of their columns."""
        rows = [list(map(printable, self.columns)), *body]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        are_numeric = self._are_numeric()
        lines = []
        for row in rows:
            cells = []
            for text, width, is_numeric in zip(row, widths, are_numeric, strict=True):
                padding = " " * (width - _width(text))
                cells.append(padding + text if is_numeric else text + padding)
            lines.append(_GAP.join(cells).rstrip())
        return "\n".join(lines)


def table_of(columns: Sequence[str], cells: Sequence[Sequence[Any]]) -> Table:
    """The table of these rows, whose cells are plain values or `Worded`."""
    rows = tuple(
        tuple(cell.value if isinstance(cell, Worded) else cell for cell in row) for row in cells
    )
    table = Table(tuple(columns), rows)
    object.__setattr__(table, "_cells", tuple(map(tuple, cells)))
    return table


def unused_title(title: str, names: Sequence[str]) -> str:
    """The title, with as many underscores after it as make it differ from all `names`."""
    while title in names:
        title += "_"
    return title


def _for_csv(cell: Any) -> Any:
    if not isinstance(cell, Worded):
        return cell
    if cell.is_only_rounded:
        return cell.value
    return cell.text or None


def _texts(rows: Sequence[Sequence[Any]]) -> list[list[str]]:
    return [[_text(cell) for cell in row] for row in rows]


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Worded):
        return printable(cell.text)
    if not isinstance(cell, float):
        return printable(cell)
    if 10 ** (_DIGITS - 1) <= abs(cell) < _MOST_PLAIN:
        return f"{cell:.0f}"
    return f"{cell:.{_DIGITS}g}"


def _width(text: str) -> int:
    """How many columns of a terminal the text takes."""
    if text.isascii():
        return len(text)
    spacing = [character for character in text if not unicodedata.combining(character)]
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in spacing)
