"""The options of `read`, and their checks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mctsp.core import arguments
from mctsp.inputs.missing import Missing, checked_missing
from mctsp.inputs.points import check_metric, checked_period
from mctsp.reading.account import KINDS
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
