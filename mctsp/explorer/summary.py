"""The short table that a notebook shows for a front."""

from html import escape

import numpy as np

from mctsp.writing.scene import Scene

_ROWS = 7


def summary_table(heading: str, scene: Scene) -> str:
    count = len(scene.values)
    rows = sorted({*np.linspace(0, count - 1, _ROWS).round().astype(int).tolist(), scene.chosen})
    lines = [_line("th", ["row", *scene.captions, ""])]
    for row in rows:
        values = [str(x) if isinstance(x, int) else f"{x:.7g}" for x in scene.values[row].tolist()]
        lines.append(_line("td", [str(row), *values, "best()" if row == scene.chosen else ""]))
    note = (
        f"<p>{len(rows)} of {count:,} rows; explore() shows more.</p>" if count > len(rows) else ""
    )
    return f"<div><p><code>{escape(heading)}</code></p><table>{''.join(lines)}</table>{note}</div>"


def _line(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
