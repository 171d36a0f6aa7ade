"""What the command prints about a front, in pieces to be written one after another."""

import json
import textwrap
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.cli.certified_constraints import constraints_of
from mctsp.cli.timetable import timetable_lines
from mctsp.core.padding import has_padding, visited
from mctsp.core.phrases import count_text, margins_text, printable, ratio_text
from mctsp.front import Front
from mctsp.problem import Problem
from mctsp.writing.labels import is_plain

_TABLE_ROWS = 10
_LINE_WIDTH = 79
_INDENT = "  "
_SHORT_TOUR_LINES = 4  # A tour of over twice as many lines is cut to these.
_SIGNIFICANT_DIGITS = (7, 10, 13, 17)  # The last tells any two floats apart.
# `textwrap` breaks no line at this character, and no printable label holds it.
_UNBREAKABLE_SPACE = "\0"
_STATUS_MEANINGS = {
    "proven": "the ratio asked for is proven",
    "converged": "the run ended by itself",
    "time_limit": "cut short by the time limit",
    "max_tours": "the ratio asked for needs more tours",
    "stopped": "interrupted",
}
_RESOLVED_MEANINGS = {
    True: "yes (no margin is wider than a step of the front)",
    False: "not proven (a margin is wider than a step of the front)",
}


def as_text(front: Front, chosen: int, aim_lines: Sequence[str], whole_tour: bool) -> Iterator[str]:
    """The summary: what is proven and what is not, some rows of the front, and the chosen tour."""
    noun = "path" if front.path else "tour"
    numbering = "" if front.labels else ", with vertices numbered from 0"
    lines = [
        _size_text(front),
        *_claims(front),
        f"Status: {front.status} ({_STATUS_MEANINGS[front.status]})",
        *aim_lines,
        "",
        *_table(front, chosen),
        "",
        f"Chosen {noun} (* row {chosen}){numbering}:",
        *_label_lines(front.labels_of(front[chosen]), whole_tour),
        *_skipped_lines(front, chosen, whole_tour),
        *_timetable_lines(front, chosen),
    ]
    return (f"{line}\n" for line in lines)


def as_verified(front: Front, problem: Problem | None = None) -> Iterator[str]:
    """What `verify` has confirmed, and for which senses and constraints.

    These come from the front and not from the input files, so the reader has to see them.
    """
    objectives = ", ".join(front._record().captions())
    constraints = "; ".join(constraints_of(front, problem))
    lines = [
        f"Verified: {_size_text(front)}",
        f"Objectives: {objectives}",
        f"Constraints: {constraints or 'none'}",
        *_claims(front),
    ]
    return (f"{line}\n" for line in lines)


def as_json(front: Front, chosen: int) -> Iterator[str]:
    """The whole front as one JSON object."""
    # The tours follow one by one, since all of them as Python lists could take gigabytes.
    unclosed = json.dumps(_json_fields(front, chosen)).removesuffix("}")
    yield f'{unclosed}, "tours": ['
    for row, tour in enumerate(front.tours):
        separator = ", " if row > 0 else ""
        yield f"{separator}{visited(tour).tolist()}"
    yield "]}\n"


def aligned(rows: Sequence[Sequence[str]], justify: Callable[[str, int], str]) -> Iterator[str]:
    """The lines of an indented table. `justify` is `str.ljust` or `str.rjust`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = map(justify, row, widths)
        yield "".join(_INDENT + cell for cell in cells).rstrip()


def _size_text(front: Front) -> str:
    n = front.tours.shape[1]
    noun = "vertex" if n == 1 else "vertices"
    up_to = "up to " if has_padding(front.tours) else ""
    return f"{count_text(len(front), front.path)} through {up_to}{n:,} {noun}"


def _claims(front: Front) -> Iterator[str]:
    if front.ratio == 1:
        yield f"Proven ratio: {ratio_text(front.ratio)} (exact)"
        return
    if front._has_negative_weights:
        yield "No ratio is shown, as negative weights leave it without a meaningful zero."
    else:
        yield f"Proven ratio: {ratio_text(front.ratio)}"
    yield f"Proven margins: {margins_text(front.margins, front.names)}"
    yield f"Resolved: {_RESOLVED_MEANINGS[front.resolved]}"


def _json_fields(front: Front, chosen: int) -> dict[str, Any]:
    """All fields but the tours. JSON has no infinity, so such a margin or bound is left out."""
    labels = None
    if front.labels is not None:
        labels = [label if is_plain(label) else str(label) for label in front.labels]
    directions, limits = front.bounds
    is_finite = np.isfinite(limits)
    fields = {
        "ratio": front.ratio,
        "margins": [margin if margin < np.inf else None for margin in front.margins.tolist()],
        "resolved": front.resolved,
        "status": front.status,
        "chosen": chosen,
        "names": front.names,
        "sense": front.sense,
        "units": front._record().unit_per_objective(),
        "path": front.path,
        "labels": labels,
        "offsets": front.offsets.tolist(),
        "bounds": {
            "directions": directions[is_finite].tolist(),
            "limits": limits[is_finite].tolist(),
        },
        "values": front.values.tolist(),
    }
    if front._timing is not None:
        fields["times"] = front._timing.times(front[chosen].tour[None])[0].tolist()
    return fields


def _table(front: Front, chosen: int) -> Iterator[str]:
    """The values in some evenly spaced rows, and in the chosen one."""
    evenly_spaced = np.linspace(0, len(front) - 1, _TABLE_ROWS).round().astype(int)
    rows = sorted({*evenly_spaced.tolist(), chosen})
    row_titles = [f"* {row}" if row == chosen else str(row) for row in rows]
    columns = [["row", *row_titles]]
    for objective, values in enumerate(front.values[rows].T):
        columns.append(_value_column(front, objective, values))
    yield from aligned(list(zip(*columns, strict=True)), str.rjust)
    if len(rows) < len(front):
        yield f"{_INDENT}({len(rows)} of {len(front):,} rows; --json and --output give them all)"


def _value_column(front: Front, objective: int, values: NDArray[Any]) -> list[str]:
    """An objective's caption, and some of its values."""
    record = front._record()
    scale = front._time_scales[objective]
    if scale is not None and scale.clock.is_shown:
        return [record._replace(units=None).captions()[objective], *map(scale.text, values)]
    is_count = front._kinds is not None and front._kinds[objective] == "prizes"
    if is_count and (values == values.round()).all():
        return [record.captions()[objective], *(f"{value:.0f}" for value in values)]
    return [record.captions()[objective], *_number_texts(values)]


def _number_texts(values: NDArray[Any]) -> list[str]:
    """The values as text. Floats get as many digits as it takes to tell them apart."""
    if values.dtype.kind != "f":
        return list(map(str, values.tolist()))
    for digits in _SIGNIFICANT_DIGITS:
        texts = [f"{value:#.{digits}g}".rstrip(".") for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def _skipped_lines(front: Front, row: int, whole: bool) -> list[str]:
    """The stops that a tour skips, if any tour of the front skips some."""
    if not has_padding(front.tours):
        return []
    labels = front._record().labels_or_positions()
    skipped = np.setdiff1d(np.arange(len(labels)), front[row].tour).tolist()
    if not skipped:
        return ["Skipped: none"]
    title = f"Skipped ({len(skipped):,} of {len(labels):,}):"
    return [title, *_label_lines([labels[vertex] for vertex in skipped], whole)]


def _timetable_lines(front: Front, row: int) -> list[str]:
    if front._timing is None:
        return []
    heading, lines = timetable_lines(front._record(), row)
    return ["", heading, *(_INDENT + line for line in lines)]


def _label_lines(vertices: Sequence[Hashable], whole: bool) -> list[str]:
    """Some labels, wrapped so that none is split between two lines."""
    labels = list(map(printable, vertices))
    text = ", ".join(label.replace(" ", _UNBREAKABLE_SPACE) for label in labels)
    width = _LINE_WIDTH - len(_INDENT)
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    if not whole and len(lines) > 2 * _SHORT_TOUR_LINES:
        lines[_SHORT_TOUR_LINES:] = ["... (--json and --output give it all)"]
    return [_INDENT + line.replace(_UNBREAKABLE_SPACE, " ") for line in lines]
