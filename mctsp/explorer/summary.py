"""The short table that a notebook shows for a front."""

from html import escape

import numpy as np

from mctsp.writing.scene import Scene

_ROWS = 7


def summary_table(heading: str, scene: Scene) -> str:
    """HTML with the values in some evenly spaced rows, and in the chosen one."""
    count = len(scene.values)
    evenly_spaced = np.linspace(0, count - 1, _ROWS).round().astype(int)
    rows = sorted({*evenly_spaced.tolist(), scene.chosen})
    table = _html_row("th", ["row", *scene.captions, ""])
    for row in rows:
        values = map(_value_text, scene.values[row].tolist())
        mark = "best()" if row == scene.chosen else ""
        table += _html_row("td", [str(row), *values, mark])
    note = ""
    if count > len(rows):
        note = f"<p>{len(rows)} of {count:,} rows; explore() shows more.</p>"
    return f"<div><p><code>{escape(heading)}</code></p><table>{table}</table>{note}</div>"


def _value_text(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.7g}"


def _html_row(tag: str, cells: list[str]) -> str:
    elements = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{elements}</tr>"
