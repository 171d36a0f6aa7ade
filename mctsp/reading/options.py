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

Key = str | int  # a title, or a position from 0


class Choice(NamedTuple):
    """The columns of one objective."""

    name: str | None
    columns: tuple[Key, ...]


class Picked(NamedTuple):
    """A choice, as found in one table."""

    name: str | None
    columns: tuple[int, ...]


@dataclass(frozen=True)
class Options:
    choices: tuple[Choice, ...]
    metric: str | Mapping[str, str] | None
    period: float | None
    missing: Missing
    mirror: bool | None
    encoding: str | None
    sheets: tuple[Key, ...]
    kind: str | None
    header: Key | bool | None  # True is the first, and False none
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
    if metric is not None:
        for each in metric.values() if isinstance(metric, Mapping) else [metric]:
            check_metric(each)
    metrics = metric.values() if isinstance(metric, Mapping) else [metric]
    if period is not None and "circular" not in metrics:
        raise ValueError('period is only for the metric "circular"')
    try:
        "".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, UnicodeError):
        raise ValueError(f"encoding {encoding!r:.40} is not a text encoding of Python's") from None
    return Options(
        choices=() if columns is None else _choices(columns),
        metric=metric,
        period=checked_period(period),
        missing=checked_missing(missing),
        mirror=None if mirror is None else arguments.flag(mirror, "mirror"),
        encoding=encoding,
        sheets=() if sheet is None else _keys(sheet, "sheet"),
        kind=kind,
        header=_place(header, "header"),
        labels=_place(labels, "labels"),
    )


def _place(value: Any, argument: str) -> Key | bool | None:
    if value is None or isinstance(value, bool | str):
        return value
    if not hasattr(value, "__index__"):
        raise TypeError(f"{argument} must be a position, a title or False, not {value!r:.60}")
    return arguments.integer(value, argument, 0)


def _choices(columns: Any) -> tuple[Choice, ...]:
    if isinstance(columns, Mapping) and columns:
        return tuple(Choice(str(k), _keys(v, f"columns[{k!r}]")) for k, v in columns.items())
    # The command mixes named and bare columns.
    if isinstance(columns, list) and columns and all(isinstance(x, Choice) for x in columns):
        return tuple(columns)
    return tuple(Choice(None, (key,)) for key in _keys(columns, "columns"))


def _keys(value: Any, argument: str) -> tuple[Key, ...]:
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if any(
        isinstance(x, bool) or not (isinstance(x, str) or hasattr(x, "__index__")) for x in items
    ):
        raise TypeError(f"{argument} must hold names or positions, not {value!r:.60}")
    if not items or len(set(items)) < len(items):
        raise ValueError(f"{argument} must name at least one, and each once, not {value!r:.60}")
    return tuple(item if isinstance(item, str) else int(item) for item in items)


def position_of(key: Key, titles: Sequence[str]) -> int | None:
    """Finds a column by title, then by title in any case, then by position."""
    if isinstance(key, str):
        for form in (str, str.casefold):
            found = [i for i, title in enumerate(titles) if form(title) == form(key.strip())]
            if len(found) > 1:
                raise ContentError(f"{quote(key)} is the title of {len(found)} columns")
            if found:
                return found[0]
        if not (key.isascii() and key.isdigit()):
            return None
    return int(key) if 0 <= int(key) < len(titles) else None


class Reading:
    """One call of `read`: its options, which of them found a use, and its warnings."""

    def __init__(self, options: Options, several: bool) -> None:
        self.options = options
        self.several = several  # whether there are other tables, which an option may be meant for
        self.place = ""  # the file, or its sheet, that is being read
        self.stem = ""  # the name of an objective that has none of its own
        self.warnings: list[str] = []
        self.accounts: list[Account] = []
        self.are_distances: list[bool] = []  # per objective: whether its format says so
        self.read_workbook = False
        self._met: set[Choice] = set()
        self._titles: dict[str, None] = {}
        self._point_names: list[str] = []

    @property
    def period(self) -> float | None:
        return self.options.period

    def warn(self, message: str) -> None:
        if (full := f"{self.place}: {message}") not in self.warnings:
            self.warnings.append(full)

    def begin(self, kind: str, reason: str) -> Account:
        """Opens the account of what is being read."""
        self.accounts.append(Account(self.place, kind, reason))
        return self.accounts[-1]

    def pick(self, titles: Sequence[str], needed: bool = True) -> list[Picked]:
        """The choices whose columns are all among `titles`."""
        picked = []
        self._titles.update(dict.fromkeys(filter(None, titles)))
        for choice in self.options.choices:
            found = [position_of(key, titles) for key in choice.columns]
            if None not in found:
                self._met.add(choice)
                picked.append(Picked(choice.name, tuple(i for i in found if i is not None)))
        if needed and self.options.choices and not picked:
            raise ContentError(self._unknown(self.options.choices, titles))
        return picked

    def metric_for(self, name: str) -> str | None:
        """The metric that was asked for an objective of points."""
        self._point_names.append(name)
        metric = self.options.metric
        return metric.get(name) if isinstance(metric, Mapping) else metric

    def finish(self) -> None:
        """Refuses an option that no file had a use for."""
        metric = self.options.metric
        if unmet := [choice for choice in self.options.choices if choice not in self._met]:
            raise ValueError(self._unknown(unmet, list(self._titles)))
        if metric is not None and not self._point_names:
            raise ValueError("metric is given, but no file holds points")
        if isinstance(metric, Mapping):
            for name in metric:
                if name not in self._point_names:
                    raise ValueError(
                        f"metric names {name!r}, but the points are {self._point_names}"
                    )
        if self.options.sheets and not self.read_workbook:
            raise ValueError("sheet is given, but no file is a workbook")
        kind, has_table = self.options.kind, any(each.columns for each in self.accounts)
        for account in (each for each in self.accounts if kind not in (None, each.kind)):
            raise ValueError(f'{account.place}: kind is "{kind}", but {account.reason}')
        if not has_table and (self.options.header, self.options.labels) != (None, None):
            raise ValueError("header or labels is given, but no file is a table")

    @staticmethod
    def _unknown(choices: Sequence[Choice], titles: Sequence[str]) -> str:
        keys = [key for choice in choices for key in choice.columns]
        unknown = [key for key in keys if position_of(key, titles) is None] or keys
        known = listing([quote(title) for title in titles if title], 40)
        offer = f"there are {known}" if known else "there are no titled columns"
        return f"columns names {listing(list(map(quote, unknown)))}, but {offer}"
