"""Reads several files, and joins their objectives into the weights of one problem."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from mctsp.core.arrays import Labels
from mctsp.inputs.alignment import align
from mctsp.inputs.maps.places import places_of
from mctsp.inputs.missing import with_missing_filled
from mctsp.inputs.naming import numbered_names
from mctsp.inputs.weights import Matrix, Weights
from mctsp.reading.detection import read_any_format
from mctsp.reading.objective import ContentError, Objective, check_size_at
from mctsp.reading.options import Options
from mctsp.reading.order.joining import with_order_of, with_prizes_of
from mctsp.reading.state import Reading
from mctsp.reading.streams import open_seekable


def read_files(paths: Sequence[str], reading: Reading) -> Weights:
    """The objectives of all the files, named, and aligned by label."""
    objectives: list[Objective] = []
    sources: list[str] = []
    for path in paths:
        reading.enter(path)
        shown_path = reading.place
        reading.default_name = _stem(path)
        try:
            with open_seekable(path) as stream:
                found = _chosen(read_any_format(stream, reading), reading)
            objectives += found
            are_points = all(objective.is_points for objective in objectives)
            n = max(objective.n for objective in found)
            check_size_at(len(objectives), n, points=are_points)
        except ContentError as error:
            where = shown_path if error.line is None else f"{shown_path}, line {error.line}"
            raise ValueError(f"{where}: {error}") from None
        sources += _sources(found, shown_path)
        reading.points += [(path, objective) for objective in found if objective.is_points]
    reading.check_options_were_used()
    reading.are_distances = [
        objective.is_distance or objective.times is not None for objective in objectives
    ]
    weights = _joined(objectives, sources, reading.options)
    reading.issue_warnings()
    return weights


def _stem(path: str) -> str:
    """The file's name without its extension: "km" for both "km.csv" and "km.csv.gz"."""
    stem, extension = os.path.splitext(os.path.basename(path))
    if extension.lower() == ".gz":
        stem, _ = os.path.splitext(stem)
    return stem


def _chosen(found: list[Objective], reading: Reading) -> list[Objective]:
    """A file's objectives, each with a name. If `columns` names some of them, only those."""
    named = [replace(objective, name=objective.name or reading.default_name) for objective in found]
    if any(objective.from_columns for objective in found):
        return named
    picked = reading.pick([str(objective.name) for objective in named], needed=False)
    if not picked:
        return named
    chosen = []
    for new_name, positions in picked:
        if len(positions) > 1:
            raise ContentError("columns joins several matrices in one objective")
        objective = named[positions[0]]
        chosen.append(replace(objective, name=new_name or objective.name))
    return chosen


def _sources(objectives: list[Objective], shown_path: str) -> list[str]:
    """What error messages call each objective of one file."""
    if len(objectives) == 1:
        return [shown_path]
    parts = [objective.part or f"objective {i}" for i, objective in enumerate(objectives)]
    return [f"{part} of {shown_path}" for part in parts]


def _joined(objectives: Sequence[Objective], sources: Sequence[str], options: Options) -> Weights:
    all_labels = _labels(objectives)
    n = objectives[0].n
    for objective, labels, source in zip(objectives, all_labels, sources, strict=True):
        # If both have labels, `align` gives a better message, which names the odd label.
        if objective.n != n and (labels is None or all_labels[0] is None):
            raise ValueError(f"{source} has {objective.n} vertices, {sources[0]} has {n}")
    matrices = [
        _built(objective, labels, source, options)
        for objective, labels, source in zip(objectives, all_labels, sources, strict=True)
    ]
    names = numbered_names([str(objective.name) for objective in objectives])
    weights = align(matrices, names)
    for position, (objective, matrix) in enumerate(zip(objectives, matrices, strict=True)):
        weights = with_order_of(weights, position, objective, matrix)
        weights = with_prizes_of(weights, objective, matrix)
    return weights


def _built(objective: Objective, labels: Labels | None, source: str, options: Options) -> Matrix:
    entries = objective.build()
    matrix = Matrix(
        entries,
        labels,
        source,
        forbidden=objective.forbidden,
        required=objective.required,
        places=places_of(entries, objective.axes),
        unit=objective.unit,
    )
    missing = objective.missing if options.missing is None else options.missing
    return with_missing_filled(matrix, missing)


def _labels(objectives: Sequence[Objective]) -> list[Labels | None]:
    """Each objective's labels. 0 to n - 1 count only if another objective has other integers."""
    all_labels = [objective.labels for objective in objectives]
    default = tuple(range(objectives[0].n))
    for labels in all_labels:
        if labels and labels != default and isinstance(labels[0], int):
            return all_labels
    return [None if labels == default else labels for labels in all_labels]
