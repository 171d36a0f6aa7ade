"""What the command prints about a front, in pieces to be written one after another."""

import json
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.cli.question import constraints_of
from mctsp.core.phrases import count_text, margins_text, printable, ratio_text
from mctsp.front import Front
from mctsp.problem import Problem
from mctsp.writing.labels import is_plain
from mctsp.writing.timetable import TITLES

_TABLE_ROWS = 10
_WIDTH = 79
_SHORT_TOUR_LINES = 4
_STATUS_MEANINGS = {
    "proven": "as good as was asked for",
    "converged": "below 1 - eps; solve --min-ratio can prove more",
    "time_limit": "cut short by the time limit",
    "max_tours": "the ratio asked for needs more tours",
    "stopped": "interrupted",
}
_RESOLVED_MEANINGS = {
    True: "yes (no margin is wider than a step of the front)",
    False: "not proven (a margin is wider than a step of the front)",
}


def as_text(front: Front, chosen: int, whole_tour: bool) -> Iterator[str]:
    numbering = "" if front.labels else ", with vertices numbered from 0"
    lines = [
        _extent(front),
        *_claims(front),
        f"Status: {front.status} ({_STATUS_MEANINGS[front.status]})",
        "",
        *_table(front, chosen),
        "",
        f"Chosen {'path' if front.path else 'tour'} (* row {chosen}){numbering}:",
        *_tour_lines(front, chosen, whole_tour),
    ]
    if front._timing is not None:
        rows = [[printable(cell) for cell in row] for row in front._timetable(chosen)]
        lines += ["", "Timetable:", *aligned([TITLES, *rows], str.rjust)]
    return (f"{line}\n" for line in lines)


def as_verified(front: Front, problem: Problem | None = None) -> Iterator[str]:
    """The claims, with the question that the proof answers, which the files alone do not fix."""
    lines = [
        f"Verified: {_extent(front)}",
        f"Objectives: {', '.join(front._captions())}",
        f"Constraints: {'; '.join(constraints_of(front, problem)) or 'none'}",
        *_claims(front),
    ]
    return (f"{line}\n" for line in lines)


def _extent(front: Front) -> str:
    n = front.tours.shape[1]
    return (
        f"{count_text(len(front), front.path)} through {n:,} {'vertex' if n == 1 else 'vertices'}"
    )


def _claims(front: Front) -> Iterator[str]:
    if front.ratio == 1:
        yield f"Proven ratio: {ratio_text(front.ratio)} (exact)"
        return
    if front.offsets.any():
        yield "No ratio is shown, as negative weights leave it without a meaningful zero."
    else:
        yield f"Proven ratio: {ratio_text(front.ratio)}"
    yield f"Proven margins: {margins_text(front.margins, front.names)}"
    yield f"Resolved: {_RESOLVED_MEANINGS[front.resolved]}"


def as_json(front: Front, chosen: int) -> Iterator[str]:
    finite = np.isfinite(front.bounds.limits)
    fields = {
        "ratio": front.ratio,
        "margins": [margin if margin < np.inf else None for margin in front.margins.tolist()],
        "resolved": front.resolved,
        "status": front.status,
        "chosen": chosen,
        "names": front.names,
        "sense": front.sense,
        "units": front._units or [None] * len(front.names),
        "path": front.path,
        "labels": front.labels and [x if is_plain(x) else str(x) for x in front.labels],
        "offsets": front.offsets.tolist(),
        "bounds": {key: array[finite].tolist() for key, array in front.bounds._asdict().items()},
        "values": front.values.tolist(),
    }
    if front._timing is not None:
        fields["times"] = front._timing.times(front.tours[chosen, None])[0].tolist()
    # Tour by tour, since all of them as Python lists could take gigabytes.
    yield f'{json.dumps(fields)[:-1]}, "tours": ['
    for row, tour in enumerate(front.tours):
        yield f"{', ' if row else ''}{tour.tolist()}"
    yield "]}\n"


def _table(front: Front, chosen: int) -> Iterator[str]:
    spread = np.linspace(0, len(front) - 1, _TABLE_ROWS).round().astype(int)
    rows = sorted({*spread.tolist(), chosen})
    columns = [["row", *(f"{'* ' if row == chosen else ''}{row}" for row in rows)]]
    for caption, values in zip(front._captions(), front.values[rows].T, strict=True):
        columns.append([caption, *_numbers(values)])
    yield from aligned(list(zip(*columns, strict=True)), str.rjust)
    if len(rows) < len(front):
        yield f"  ({len(rows)} of {len(front):,} rows; --json and --output give them all)"


def aligned(rows: Sequence[Sequence[str]], justify: Callable[[str, int], str]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "".join(f"  {cell}" for cell in map(justify, row, widths)).rstrip()


def _numbers(values: NDArray[Any]) -> list[str]:
    """Floats get as many digits as it takes to tell them apart."""
    if values.dtype.kind != "f":
        return list(map(str, values.tolist()))
    for digits in (7, 10, 13, 17):
        texts = [f"{value:#.{digits}g}".rstrip(".") for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _tour_lines(front: Front, row: int, whole: bool) -> list[str]:
    labels = [printable(label) for label in front.labels_of(front[row])]
    # No printable label holds a NUL, so it keeps each label on one line.
    text = ", ".join(label.replace(" ", "\0") for label in labels)
    lines = textwrap.wrap(text, _WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    if not whole and len(lines) > 2 * _SHORT_TOUR_LINES:
        lines[_SHORT_TOUR_LINES:] = ["... (--json and --output give it all)"]
    return ["  " + line.replace("\0", " ") for line in lines]
