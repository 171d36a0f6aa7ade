"""Pictures of a front. Drawing them leaves pyplot and rcParams alone."""

import io
import os
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from mctsp.core.arrays import Floats
from mctsp.core.padding import visited
from mctsp.core.phrases import count_text, margin_text, printable, ratio_text
from mctsp.pareto.choice import shortfalls
from mctsp.writing.atomic import FilePath, path_text, replacing
from mctsp.writing.clock_axis import show_clock_times
from mctsp.writing.record import Record
from mctsp.writing.scene import LONGEST_NAME, Scene, scene_of, worst_legs_in
from mctsp.writing.style import (
    BLACK,
    BLUE,
    LITERAL_TEXT,
    MOST_VECTOR_POINTS,
    ORANGE,
    PALE_BLUE,
    PALE_ORANGE,
)
from mctsp.writing.tour_plot import draw_tour

# Sizes of the figure, in inches. It widens where many objectives need the room.
_HEIGHT = 5.0
_NUMBER_LINE_HEIGHT = 2.4
_LEAST_WIDTH = 7.0
_LEAST_WIDTH_WITH_TOUR = 12.0
_WIDTH_PER_OBJECTIVE = 0.8

_DOTS_PER_INCH = 150
_TITLE_COLUMNS = 64
_MOST_LINES = 400  # More tours on parallel axes could not be told apart.
# Each parallel axis runs from 0 to 1, and has its worst and best value written at these heights.
_WORST_TEXT_HEIGHT = -0.05
_BEST_TEXT_HEIGHT = 1.05


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """Lets a notebook show the figure, which it does for a plain one only after pyplot."""
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def picture_format(file: FilePath) -> str:
    """The file's extension. Raises ValueError if Matplotlib cannot write that format."""
    path = path_text(file)
    extension = os.path.splitext(path)[1].removeprefix(".").lower()
    if extension not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"{printable(path)}: end a picture's name in .png, .svg, .pdf or the like")
    return extension


def plot(record: Record, chosen: int, file: FilePath | None, ax: Axes | None) -> Figure:
    """Draws a front with the row `chosen` marked, on `ax` or else in a new figure."""
    extension = None if file is None else picture_format(file)
    if ax is None:
        ax = _new_axes(record, chosen)
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be a Matplotlib Axes, not {type(ax).__name__}")
    _draw_front(ax, scene_of(record, chosen))
    # The axes may be in a subfigure, whose `figure` is the whole one. A whole one's is itself.
    parent: Any = ax.figure
    figure: Figure = parent.figure
    if file is not None:
        with replacing(file) as stream:
            figure.savefig(stream, format=extension, dpi=_DOTS_PER_INCH)
    return figure


def _new_axes(record: Record, chosen: int) -> Axes:
    """Axes for the front in a new figure, beside the chosen tour if the vertices have places."""
    k = len(record.names)
    places = record.scenery.places
    if places is None:
        width = max(_LEAST_WIDTH, _WIDTH_PER_OBJECTIVE * k)
        height = _NUMBER_LINE_HEIGHT if k == 1 else _HEIGHT
        return _Picture(figsize=(width, height), layout="constrained").add_subplot()
    width = max(_LEAST_WIDTH_WITH_TOUR, 2 * _WIDTH_PER_OBJECTIVE * k)
    figure = _Picture(figsize=(width, _HEIGHT), layout="constrained")
    both_axes: Sequence[Axes] = figure.subplots(1, 2)
    front_axes, tour_axes = both_axes
    worst_legs = {
        record.names[objective]: leg for objective, leg in worst_legs_in(record, chosen).items()
    }
    tour = visited(record.tours[chosen])
    draw_tour(tour_axes, places, tour, record.labels, record.path, worst_legs)
    return front_axes


def _draw_front(ax: Axes, scene: Scene) -> None:
    k = len(scene.names)
    if k == 1:
        _draw_number_line(ax, scene)
    elif k == 2:
        _draw_plane(ax, scene)
    elif k == 3:
        _draw_coloured_plane(ax, scene)
    else:
        _draw_parallel_axes(ax, scene)
    ax.set_title(_title(scene), **LITERAL_TEXT)


def _title(scene: Scene) -> str:
    count = count_text(len(scene.values), scene.path)
    if scene.has_offsets and scene.ratio < 1:
        lines = [f"{count} (no ratio, as some weights are negative)"]
    else:
        lines = [f"{count}, proven ratio {ratio_text(scene.ratio)}"]
    if scene.ratio < 1:
        margins = ", ".join(_margin_text(scene, objective) for objective in range(len(scene.names)))
        lines += textwrap.wrap(f"proven margins: {margins}", _TITLE_COLUMNS)
    return "\n".join(lines)


def _margin_text(scene: Scene, objective: int) -> str:
    """The name and the margin, with its unit if the axis does not state that."""
    name = printable(scene.names[objective][:LONGEST_NAME])
    text = f"{name} {margin_text(scene.margins[objective])}"
    unit = scene.units[objective]
    if unit and scene.clocks[objective] and scene.margins[objective] < np.inf:
        return f"{text} {printable(unit)}"
    return text


def _draw_number_line(ax: Axes, scene: Scene) -> None:
    value = float(scene.values[0, 0])
    bound = scene.bound_on(0)
    if scene.ratio < 1:
        ax.axvspan(value, bound, color=PALE_ORANGE, linewidth=0, label="gap")
    has_bound = len(scene.limits) > 0 or scene.margins[0] < np.inf
    if has_bound:
        ax.axvline(bound, color=ORANGE, label=f"proven bound: {scene.value_text(0, bound, 8)}")
    ax.plot(
        value, 0, "o", color=BLUE, markersize=9, label=f"found: {scene.value_text(0, value, 8)}"
    )
    ax.set(xlim=scene.axis_range(0), ylim=(-1, 1), yticks=[])
    ax.set_xlabel(scene.captions[0], **LITERAL_TEXT)
    show_clock_times(ax.xaxis, scene.clocks[0])
    ax.legend(loc="center left")


def _draw_plane(ax: Axes, scene: Scene) -> None:
    possible = scene.possible_region()
    if scene.ratio < 1:
        label = "gap: better tours can only lie here"
        ax.fill(*possible.T, color=PALE_ORANGE, linewidth=0, label=label)
    dominated = Polygon(scene.dominated_region(), color=PALE_BLUE, linewidth=0, in_layout=False)
    dominated.set_rasterized(len(scene.values) > MOST_VECTOR_POINTS)
    ax.add_artist(dominated)  # `add_patch` would be slow, as it visits each corner in Python.
    boundary = np.vstack([possible, possible[:1]])
    ax.plot(*boundary.T, color=ORANGE, linewidth=1, label="proven bound")
    _draw_points(ax, scene, color=BLUE, label="found")
    ax.set(xlim=scene.axis_range(0), ylim=scene.axis_range(1))
    _draw_legend(ax, scene)


def _draw_coloured_plane(ax: Axes, scene: Scene) -> None:
    dots = _draw_points(ax, scene, c=scene.values[:, 2], cmap="viridis")
    colour_bar = ax.figure.colorbar(dots, ax=ax)
    colour_bar.set_label(scene.captions[2], **LITERAL_TEXT)
    show_clock_times(colour_bar.ax.yaxis, scene.clocks[2])
    _draw_legend(ax, scene)


def _draw_legend(ax: Axes, scene: Scene) -> None:
    """Puts the legend in the corner that is worst on both axes, which is the emptiest."""
    horizontal = "left" if scene.sense[0] == "max" else "right"
    vertical = "lower" if scene.sense[1] == "max" else "upper"
    corner: Any = f"{vertical} {horizontal}"
    ax.legend(loc=corner)


def _draw_points(ax: Axes, scene: Scene, **style: Any) -> PathCollection:
    """Draws a dot per tour at its first two values, and a ring around the chosen one."""
    count = len(scene.values)
    x, y = scene.values.T[:2]
    dots = ax.scatter(
        x,
        y,
        s=float(np.clip(200 / np.sqrt(count), 2, 30)),  # The more dots, the smaller each is.
        linewidths=0,
        zorder=3,
        rasterized=count > MOST_VECTOR_POINTS,
        **style,
    )
    ring: dict[str, Any] = {"color": BLACK, "fillstyle": "none", "markersize": 11, "zorder": 4}
    ax.plot(x[scene.chosen], y[scene.chosen], "o", label="chosen", **ring)
    ax.set_xlabel(scene.captions[0], **LITERAL_TEXT)
    ax.set_ylabel(scene.captions[1], **LITERAL_TEXT)
    show_clock_times(ax.xaxis, scene.clocks[0])
    show_clock_times(ax.yaxis, scene.clocks[1])
    return dots


def _draw_parallel_axes(ax: Axes, scene: Scene) -> None:
    k = len(scene.names)
    heights = 1 - shortfalls(scene.values, scene.sense)
    ax.add_collection(_sampled_lines(heights))
    ax.plot(heights[scene.chosen], "o-", color=BLACK, linewidth=2, label="chosen")
    ax.vlines(range(k), 0, 1, color="grey", linewidth=0.8)
    for objective, column in enumerate(scene.values.T):
        worst = column.min()
        best = column.max()
        if scene.sense[objective] == "min":
            worst, best = best, worst
        for height, value in ((_WORST_TEXT_HEIGHT, worst), (_BEST_TEXT_HEIGHT, best)):
            text = scene.value_text(objective, value, 6)
            ax.text(objective, height, text, ha="center", va="center", size="small")
    ax.set_xticks(range(k), scene.captions, rotation=25, ha="right", **LITERAL_TEXT)
    ax.set_yticks([0, 1], ["worst", "best"])
    ax.set(xlim=(-0.5, k - 0.5), ylim=(-0.1, 1.22))  # The legend takes the room at the top.
    ax.legend(loc="upper center", ncols=2, frameon=False)


def _sampled_lines(heights: Floats) -> LineCollection:
    """A line across the parallel axes for evenly spaced tours, and for the best on each axis."""
    m, k = heights.shape
    evenly_spaced = np.linspace(0, m - 1, _MOST_LINES).astype(int)
    rows = np.union1d(evenly_spaced, heights.argmax(axis=0))
    return LineCollection(
        [np.column_stack([np.arange(k), heights[row]]) for row in rows],
        color=BLUE,
        alpha=float(np.clip(30 / len(rows), 0.12, 0.8)),  # The more lines, the paler each is.
        linewidth=0.8,
        label="found" if len(rows) == m else f"{len(rows)} of those found",
    )
