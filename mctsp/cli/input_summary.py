"""What the command says about its input before it solves it."""

import numpy as np

from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.entries import are_close
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.titles import words
from mctsp.inputs.weights import Source
from mctsp.problem import Problem
from mctsp.reading.account import EDGES, POINTS, Role
from mctsp.reading.state import Reading
from mctsp.reading.text.quantities import is_length, seconds_in

_MOST_LISTED_COLUMNS = 20
_ROWS_AT_ONCE = 256  # Comparing a matrix with its transpose in bands needs little memory.
_SYMMETRY_TOLERANCE = 1e-12  # Floats that differ by this share count as equal but for rounding.
_TRAVEL_WORDS = {
    "distance",
    "distances",
    "dist",
    "length",
    "duration",
    "durations",
    "time",
    "times",
}


def summary_of(problem: Problem, reading: Reading, directed: bool | None = None) -> str:
    """One line on the vertices, constraints, objectives and columns that were read."""
    k, n = problem._shape
    vertex_noun = "vertex" if n == 1 else "vertices"
    is_directed = directed or not all(map(_is_symmetric, problem._sources))
    direction = "directed" if is_directed else "undirected"
    constraints = "".join(f", with {kind}" for kind in _constraint_kinds(problem))
    objective_noun = "objective" if k == 1 else "objectives"
    objectives = ", ".join(map(_objective_text, problem.names, problem._units, problem._sources))
    summary = f"read {n:,} {vertex_noun}, {direction}{constraints}"
    summary += f"; {k} {objective_noun}: {objectives}"
    columns = _used_columns(reading)
    if columns:
        summary += f"; columns used: {listing(columns, _MOST_LISTED_COLUMNS)}"
    return summary


def warn_if_maximising_distances(problem: Problem, reading: Reading) -> None:
    """Warns of each distance or duration, since a user who gives no sense mostly wants it short."""
    # A file's prizes come after all objectives that have weights, and are left out here.
    objectives = zip(
        problem.names, problem._units, problem._sources, reading.are_distances, strict=False
    )
    distances = []
    for name, unit, source, is_read_as_distance in objectives:
        if is_read_as_distance or isinstance(source, Geometry) or _suggests_travel(name, unit):
            distances.append(repr(name))
    if distances:
        warn(
            f"maximising {listing(distances)}, read as distances or durations, which finds the "
            "longest tours; give --sense min for the shortest, or --sense max if that is meant"
        )


def _constraint_kinds(problem: Problem) -> list[str]:
    constraints = {
        "forbidden edges": problem.forbidden,
        "required edges": problem.required,
        "precedences": problem.precedences,
        "windows": problem.windows,
        "optional stops": problem.optional,
    }
    return [kind for kind, given in constraints.items() if given is not None]


def _objective_text(name: str, unit: str | None, source: Source) -> str:
    details = []
    if isinstance(source, Geometry):
        details.append(source.metric)
    if unit:
        details.append(unit)
    return f"{name} ({', '.join(details)})" if details else name


def _used_columns(reading: Reading) -> list[str]:
    """The title, or else the position, of each used column of a table of points or edges."""
    used = []
    for account in reading.accounts:
        if account.kind not in (POINTS, EDGES):
            continue
        for position, column in enumerate(account.columns):
            if column.role not in (Role.LEFT_OUT, Role.LABELS):
                used.append(column.title or str(position))
    return used


def _is_symmetric(source: Source) -> bool:
    """Whether the weights are symmetric, but for the rounding of floats."""
    if isinstance(source, Geometry):
        return True
    for first in range(0, len(source), _ROWS_AT_ONCE):
        band = slice(first, first + _ROWS_AT_ONCE)
        rows = source[band, first:]
        columns = source[first:, band].T
        if np.array_equal(rows, columns):
            continue
        if source.dtype.kind != "f" or not are_close(rows, columns, _SYMMETRY_TOLERANCE):
            return False
    return True


def _suggests_travel(name: str, unit: str | None) -> bool:
    """Whether an objective's unit, or else its name, is that of a distance or a duration."""
    if unit is not None:
        return _is_length_or_time(unit)
    for word in words(name):
        if word in _TRAVEL_WORDS:
            return True
        # A single letter such as "m" could stand for anything, so it does not count as a unit.
        if len(word) > 1 and _is_length_or_time(word):
            return True
    return False


def _is_length_or_time(unit: str) -> bool:
    return is_length(unit) or seconds_in(unit) is not None
