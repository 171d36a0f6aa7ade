"""The options that say how to read the input files."""

import argparse
from contextlib import suppress
from typing import Any

from mctsp.cli.order import rule_files_of
from mctsp.inputs.geometry import METRICS
from mctsp.reading.account import KINDS
from mctsp.reading.options import Choice, checked_options
from mctsp.reading.state import Reading


def add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading").add_argument
    add(
        "--columns",
        type=_columns,
        action="extend",
        metavar="[NAME=]A,B",
        help="the columns of one objective, as in mood=energy,valence; without NAME, each column "
        "is an objective. Repeat it for several",
    )
    add(
        "--metric",
        type=_metric,
        action=_GatherMetrics,
        metavar="[NAME=]METRIC",
        help=f"the rows are points, with this distance: {', '.join(METRICS)}",
    )
    add(
        "--period",
        type=float,
        metavar="X",
        help="the length of a full circle for the metric circular, such as 12 for keys or 360 for "
        "hues",
    )
    add(
        "--missing",
        type=_missing,
        metavar="forbid|X",
        help="forbid each edge whose weight is absent, or give it the weight X",
    )
    add(
        "--mirror",
        action=argparse.BooleanOptionalAction,
        help="whether a matrix with one half all zeros stands for a symmetric one",
    )
    add("--encoding", metavar="NAME", help="the encoding of text files, such as cp1250")
    add("--sheet", action="append", metavar="NAME", help="read only this sheet; may be repeated")
    add("--kind", choices=KINDS, help="what the tables hold; by default it is guessed")
    for option, metavar, meaning in (
        ("header", "LINE", "the header's line, by its position from 0 or by one of its titles"),
        ("labels", "COLUMN", "the column of labels, by position or title"),
    ):
        add(f"--{option}", metavar=metavar, help=meaning)
        absence = f"the tables have no {option}"
        add(f"--no-{option}", dest=option, action="store_const", const=False, help=absence)


def reading_of(options: argparse.Namespace) -> Reading:
    checked = checked_options(
        columns=options.columns,
        metric=options.metric,
        period=options.period,
        missing=options.missing,
        mirror=options.mirror,
        encoding=options.encoding,
        sheet=options.sheet,
        kind=options.kind,
        header=options.header,
        labels=options.labels,
    )
    return Reading(
        checked, has_other_tables=len(options.files) > 1, rule_files=rule_files_of(options)
    )


def _columns(text: str) -> list[Choice]:
    """Parses "NAME=A,B" into one objective, and "A,B" into one objective per column."""
    before, equals, after = text.partition("=")
    listed = after if equals else before
    columns = tuple(column.strip() for column in listed.split(","))
    if not all(columns) or not before.strip():
        raise argparse.ArgumentTypeError(f"expected A,B or NAME=A,B, not {text!r}")
    if equals:
        return [Choice(before.strip(), columns)]
    return [Choice(None, (column,)) for column in columns]


def _metric(text: str) -> str | dict[str, str]:
    """Parses "METRIC" into that word, and "A=METRIC,B=METRIC" into a mapping by objective."""
    entries = [entry.strip().rpartition("=") for entry in text.split(",")]
    metric_of_name = {name.strip(): metric.strip() for name, _, metric in entries}
    has_unknown_metric = any(metric not in METRICS for metric in metric_of_name.values())
    is_for_all = "" in metric_of_name
    if has_unknown_metric or (is_for_all and len(entries) > 1):
        raise argparse.ArgumentTypeError(
            f"expected METRIC or NAME=METRIC, with one of {', '.join(METRICS)}, not {text!r}"
        )
    return metric_of_name[""] if is_for_all else metric_of_name


class _GatherMetrics(argparse.Action):
    """Merges the mappings of repeated --metric options."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        earlier = namespace.metric
        if earlier is None:
            namespace.metric = values
            return
        has_metric_for_all = isinstance(earlier, str) or isinstance(values, str)
        if has_metric_for_all or any(name in earlier for name in values):
            raise argparse.ArgumentError(self, "give one metric for all, or one per NAME")
        namespace.metric = earlier | values


def _missing(text: str) -> str | float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    if text != "forbid":
        raise argparse.ArgumentTypeError(f"expected forbid or a number, not {text!r}")
    return text
