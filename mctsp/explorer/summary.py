"""The short table that a notebook shows for a front."""

from html import escape

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.core.padding import has_padding
from mctsp.core.phrases import listing
from mctsp.writing.record import Record
from mctsp.writing.scene import Scene, scene_of

_ROWS = 7
_DIGITS = 7
_MOST_SKIPPED = 4  # Further stops that a tour skips are only counted.


def summary_table(heading: str, record: Record, chosen: int) -> str:
    """HTML with the values in some evenly spaced rows, and in the chosen one."""
    scene = scene_of(record, chosen)
    count = len(scene.values)
    evenly_spaced = np.linspace(0, count - 1, _ROWS).round().astype(int)
    rows = sorted({*evenly_spaced.tolist(), scene.chosen})
    skips_stops = has_padding(record.tours)
    titles = [*scene.captions, "skipped"] if skips_stops else scene.captions
    table = _html_row("th", ["row", *titles, ""])
    for row in rows:
        cells = [_value_text(scene, row, objective) for objective in range(len(scene.names))]
        if skips_stops:
            cells.append(_skipped_text(record, record.tours[row]))
        mark = "best()" if row == scene.chosen else ""
        table += _html_row("td", [str(row), *cells, mark])
    note = ""
    if count > len(rows):
        note = f"<p>{len(rows)} of {count:,} rows; explore() shows more.</p>"
    return f"<div><p><code>{escape(heading)}</code></p><table>{table}</table>{note}</div>"


def _value_text(scene: Scene, row: int, objective: int) -> str:
    value = scene.values[row, objective].item()
    if isinstance(value, int) and scene.clocks[objective] is None:
        return str(value)
    return scene.value_text(objective, value, _DIGITS)


def _skipped_text(record: Record, tour: Vertices) -> str:
    labels = record.labels_or_positions()
    skipped = np.setdiff1d(np.arange(len(tour)), tour)
    return listing([labels[vertex] for vertex in skipped.tolist()], _MOST_SKIPPED)


def _html_row(tag: str, cells: list[str]) -> str:
    elements = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{elements}</tr>"
