"""The options of `read`, checked, and what one call learns as it goes through its files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mctsp.core import arguments
from mctsp.core.phrases import listing
from mctsp.inputs.missing import Missing, checked_missing
from mctsp.inputs.points import check_metric, checked_period
from mctsp.reading.account import KINDS, Account
from mctsp.reading.objective import ContentError, quote

Key = str | int  # A column or a sheet is named by its title, or by its position from 0.

MOST_LISTED_TITLES = 40  # An error message offers at most so many titles to choose from.


class Choice(NamedTuple):
    """The columns that the user has chosen for one objective."""

    name: str | None
    columns: tuple[Key, ...]


class Picked(NamedTuple):
    """A `Choice` with the positions that its columns have in one table."""

    name: str | None
    columns: tuple[int, ...]


@dataclass(frozen=True)
class Options:
    """The checked arguments of `read`, with `columns` as `choices` and `sheet` as `sheets`."""

    choices: tuple[Choice, ...]
    metric: str | Mapping[str, str] | None
    period: float | None
    missing: Missing
    mirror: bool | None
    encoding: str | None
    sheets: tuple[Key, ...]
    kind: str | None
    header: Key | bool | None  # True means the first row, and False means that there is no header.
    labels: Key | bool | None


def checked_options(
    columns: Any,
    metric: Any,
    period: Any,
    missing: Any,
    mirror: Any,
    encoding: Any,
    sheet: Any,
    kind: Any,
    header: Any,
    labels: Any,
) -> Options:
    if kind is not None and (not isinstance(kind, str) or kind not in KINDS):
        raise ValueError(f'kind must be "points", "matrix" or "edges", not {kind!r:.40}')
    _check_metrics(metric, period)
    if encoding is not None:
        _check_encoding(encoding)
    return Options(
        choices=() if columns is None else _choices(columns),
        metric=metric,
        period=checked_period(period),
        missing=checked_missing(missing),
        mirror=None if mirror is None else arguments.flag(mirror, "mirror"),
        encoding=encoding,
        sheets=() if sheet is None else _keys(sheet, "sheet"),
        kind=kind,
        header=_checked_row_or_column(header, "header"),
        labels=_checked_row_or_column(labels, "labels"),
    )


def _check_metrics(metric: Any, period: Any) -> None:
    metrics = list(metric.values()) if isinstance(metric, Mapping) else [metric]
    if metric is not None:
        for name in metrics:
            check_metric(name)
    if period is not None and "circular" not in metrics:
        raise ValueError('period is only for the metric "circular"')


def _check_encoding(encoding: Any) -> None:
    try:
        "".encode(encoding)
    except (LookupError, TypeError, UnicodeError):
        raise ValueError(f"encoding {encoding!r:.40} is not a text encoding of Python's") from None


def _checked_row_or_column(value: Any, argument: str) -> Key | bool | None:
    if value is None or isinstance(value, bool | str):
        return value
    if not hasattr(value, "__index__"):
        raise TypeError(f"{argument} must be a position, a title or False, not {value!r:.60}")
    return arguments.integer(value, argument, 0)


def _choices(columns: Any) -> tuple[Choice, ...]:
    if isinstance(columns, Mapping) and columns:
        return tuple(
            Choice(str(name), _keys(keys, f"columns[{name!r}]")) for name, keys in columns.items()
        )
    # The command line passes ready choices, since it can mix named and unnamed ones.
    if isinstance(columns, list) and columns and all(isinstance(item, Choice) for item in columns):
        return tuple(columns)
    return tuple(Choice(None, (key,)) for key in _keys(columns, "columns"))


def _keys(value: Any, argument: str) -> tuple[Key, ...]:
    """One title or position, or several distinct ones, as a tuple."""
    is_several = isinstance(value, Iterable) and not isinstance(value, str)
    items = list(value) if is_several else [value]
    if not all(map(_is_key, items)):
        raise TypeError(f"{argument} must hold names or positions, not {value!r:.60}")
    if not items or len(set(items)) < len(items):
        raise ValueError(f"{argument} must name at least one, and each once, not {value!r:.60}")
    return tuple(item if isinstance(item, str) else int(item) for item in items)


def _is_key(item: object) -> bool:
    if isinstance(item, bool):
        return False
    return isinstance(item, str) or hasattr(item, "__index__")


def position_of(key: Key, titles: Sequence[str]) -> int | None:
    """The column that a key names, as an exact title, a title in any case, or else a position."""
    if isinstance(key, str):
        for normalised in (str, str.casefold):
            wanted = normalised(key.strip())
            matches = [i for i, title in enumerate(titles) if normalised(title) == wanted]
            if len(matches) > 1:
                raise ContentError(f"{quote(key)} is the title of {len(matches)} columns")
            if matches:
                return matches[0]
        if not (key.isascii() and key.isdigit()):
            return None
    position = int(key)
    return position if 0 <= position < len(titles) else None


class Reading:
    """The state of one call of `read`: its options, which of them were used, and its warnings.

    A shallow copy may get its own options or place, and still records into the same collections.

    Attributes:
        options: The checked arguments.
        several: Whether there are other tables, for which an option may be meant instead.
        place: The file, or the file and its sheet, that is being read.
        stem: The name for an objective that has none of its own.
        warnings: The messages so far, which are issued only if the whole call succeeds.
        accounts: How each table or file has been read.
        are_distances: For each objective, whether its format says that it holds distances.
        read_workbook: Whether some file has been a workbook.
    """

    def __init__(self, options: Options, several: bool) -> None:
        self.options = options
        self.several = several
        self.place = ""
        self.stem = ""
        self.warnings: list[str] = []
        self.accounts: list[Account] = []
        self.are_distances: list[bool] = []
        self.read_workbook = False
        self._used_choices: set[Choice] = set()
        self._seen_titles: dict[str, None] = {}  # The keys serve as an ordered set.
        self._point_names: list[str] = []

    @property
    def period(self) -> float | None:
        return self.options.period

    def warn(self, message: str) -> None:
        located = f"{self.place}: {message}"
        if located not in self.warnings:
            self.warnings.append(located)

    def begin(self, kind: str, reason: str) -> Account:
        """Adds and returns the account of the table or file that is about to be read."""
        account = Account(self.place, kind, reason)
        self.accounts.append(account)
        return account

    def pick(self, titles: Sequence[str], needed: bool = True) -> list[Picked]:
        """The choices whose columns are all among `titles`.

        If they are `needed`, it is an error that the user has made choices and none fits.
        """
        self._seen_titles.update(dict.fromkeys(title for title in titles if title))
        picked = []
        for choice in self.options.choices:
            positions = [position_of(key, titles) for key in choice.columns]
            found = tuple(position for position in positions if position is not None)
            if len(found) == len(positions):
                self._used_choices.add(choice)
                picked.append(Picked(choice.name, found))
        if needed and self.options.choices and not picked:
            raise ContentError(_unknown_columns_text(self.options.choices, titles))
        return picked

    def metric_for(self, name: str) -> str | None:
        """The metric that the user asked for, if any. Records that this objective has points."""
        self._point_names.append(name)
        metric = self.options.metric
        return metric.get(name) if isinstance(metric, Mapping) else metric

    def finish(self) -> None:
        """Raises for an option that no file had a use for."""
        options = self.options
        unused = [choice for choice in options.choices if choice not in self._used_choices]
        if unused:
            raise ValueError(_unknown_columns_text(unused, list(self._seen_titles)))
        self._check_metric_was_used()
        if options.sheets and not self.read_workbook:
            raise ValueError("sheet is given, but no file is a workbook")
        for account in self.accounts:
            if options.kind is not None and account.kind != options.kind:
                raise ValueError(f'{account.place}: kind is "{options.kind}", but {account.reason}')
        has_table = any(account.columns for account in self.accounts)
        if not has_table and (options.header is not None or options.labels is not None):
            raise ValueError("header or labels is given, but no file is a table")

    def _check_metric_was_used(self) -> None:
        metric = self.options.metric
        if metric is not None and not self._point_names:
            raise ValueError("metric is given, but no file holds points")
        if not isinstance(metric, Mapping):
            return
        for name in metric:
            if name not in self._point_names:
                raise ValueError(f"metric names {name!r}, but the points are {self._point_names}")


def _unknown_columns_text(choices: Sequence[Choice], titles: Sequence[str]) -> str:
    keys = [key for choice in choices for key in choice.columns]
    unknown = [key for key in keys if position_of(key, titles) is None]
    if not unknown:  # Each column exists somewhere, but not all in one table.
        unknown = keys
    named = listing([quote(key) for key in unknown])
    known = listing([quote(title) for title in titles if title], MOST_LISTED_TITLES)
    offer = f"there are {known}" if known else "there are no titled columns"
    return f"columns names {named}, but {offer}"
