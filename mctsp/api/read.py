"""The public reader of weights."""

import os
from collections.abc import Mapping, Sequence

from mctsp.core.words import MetricName
from mctsp.problem import Problem

Key = str | int  # a title, or a position from 0


def read(
    *files: str | os.PathLike[str],
    columns: Sequence[Key] | Mapping[str, Key | Sequence[Key]] | None = None,
    metric: MetricName | Mapping[str, str] | None = None,
    period: float | None = None,
    missing: str | float | None = None,
    mirror: bool | None = None,
    encoding: str | None = None,
    sheet: Key | Sequence[Key] | None = None,
    kind: str | None = None,
    header: Key | bool | None = None,
    labels: Key | bool | None = None,
    windows: str | os.PathLike[str] | None = None,
    precedences: str | os.PathLike[str] | None = None,
    travel: str | None = None,
    time_unit: str | None = None,
    speed: str | None = None,
) -> Problem:
    """Reads the objectives of all `files` into one problem, aligned by label.

    A file is a table of points, a matrix or an edge list, as text or in a workbook; or TSPLIB,
    JSON, Parquet, .npy, .npz, GPX, KML, KMZ or GeoJSON. Weights are int64 if all are integers and
    float64 otherwise, with 0 on the diagonal. A guess that changes the numbers gives an
    `InputWarning`, and so do numbers that are left out.

    Args:
        files: The paths of the files. Each one's format is told from its content.
        columns: Which columns make which objective: a list of titles or positions, each one an
            objective, or a mapping such as {"mood": ["energy", "valence"]}.
        metric: A metric of `Points`, for all objectives or by name. The rows are then points.
        period: The length of a full circle for the metric "circular", such as 360 for hues.
        missing: What an absent, blank, null or NaN weight means: "forbid", or a number.
        mirror: Whether a matrix with one half all zeros stands for a symmetric one.
        encoding: The encoding of text files, where it is not UTF-8, UTF-16 or UTF-32.
        sheet: The name or position of a workbook's sheet, or several. By default, all visible ones.
        kind: What the tables are: "points", "matrix" or "edges".
        header: The header's line, by its position from 0 or by one of its titles; False for none.
        labels: The column of labels, by position or title; False for none.
        windows: The path of a table with the stops' windows and service times.
        precedences: The path of a table of pairs, each with an earlier and a later vertex. This
            file and that of `windows` may also be among `files`.
        travel: The name of the objective that holds the travel times. By default it is the only
            objective, or the only one in a unit of time, or with `speed` in a unit of length.
        time_unit: The unit of the times where no file states it: "s", "min" or "h".
        speed: Turns distances into travel times, as "30 km/h" does.

    Returns:
        A `Problem`, with any constraints that the files have.

    Raises:
        ValueError: A fault in the content. The message names the file and line.
        OSError: A file cannot be opened.

    Example:
        >>> import mctsp, pathlib
        >>> _ = pathlib.Path("songs.csv").write_text("song,bpm,key\\nA,120,8A\\nB,124,9A\\nC,90,9B")
        >>> mctsp.read("songs.csv", columns=["bpm", "key"]).weights[:, 0].tolist()
        [[0.0, 4.0, 30.0], [0.0, 1.0, 2.0]]
        >>> rows = "name,lat,lon,opens,closes\\nYard,50.8,4.4,8:00,17:00\\nShop,50.9,4.4,9:30,12:00"
        >>> _ = pathlib.Path("stops.csv").write_text(rows)
        >>> mctsp.read("stops.csv", windows="stops.csv", speed="30 km/h").windows.earliest.tolist()
        [480.0, 570.0]
    """
    # These modules are slow to import, so they are not loaded with the package.
    from mctsp.reading.options import checked_options
    from mctsp.reading.order.day import Pace, windows_of
    from mctsp.reading.order.rule_reader import read_rules
    from mctsp.reading.reader import read_files
    from mctsp.reading.rule_files import RuleFiles
    from mctsp.reading.state import Reading

    if not files:
        raise ValueError("read needs at least one file")
    options = checked_options(
        columns=columns,
        metric=metric,
        period=period,
        missing=missing,
        mirror=mirror,
        encoding=encoding,
        sheet=sheet,
        kind=kind,
        header=header,
        labels=labels,
    )
    paths = [_path(file, "each file") for file in files]
    rule_files = RuleFiles(
        windows=None if windows is None else _path(windows, "windows"),
        precedences=[] if precedences is None else [_path(precedences, "precedences")],
    )
    pace = Pace(travel, time_unit, speed)
    if windows is None and pace != Pace():
        raise ValueError("travel, time_unit and speed need windows")
    reading = Reading(options, has_other_tables=len(paths) > 1, rule_files=rule_files)
    weights, stops = read_rules(read_files(paths, reading), reading)
    if windows is None:
        return Problem(weights)
    return Problem(weights, windows=windows_of(stops, weights, pace))


def _path(file: object, argument: str) -> str:
    if not isinstance(file, str | os.PathLike):
        raise TypeError(f"{argument} must be a str or a path, not {type(file).__name__}")
    return os.fsdecode(file)
