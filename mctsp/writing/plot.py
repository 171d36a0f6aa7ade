"""Pictures of a front. Imported only on demand, and never touches pyplot or rcParams."""

import io
import os
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from mctsp.core.phrases import count_text, margins_text, printable, ratio_text
from mctsp.pareto.choice import shortfalls
from mctsp.writing.atomic import FilePath, path_text, replacing
from mctsp.writing.scene import LONGEST_NAME, Scene
from mctsp.writing.tour_plot import TourMap, draw_tour

_FOUND, _COVERED, _BOUND, _GAP, _CHOSEN = "#1f5fa8", "#e4edf7", "#c8500a", "#fbd3b0", "#111111"
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_VECTOR_POINTS = 5000
_MOST_LINES = 400


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """Notebooks show a plain Figure only once pyplot has set them up."""
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def picture_format(file: FilePath) -> str:
    path = path_text(file)
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in FigureCanvasBase.get_supported_filetypes():
        raise ValueError(f"{printable(path)}: end a picture's name in .png, .svg, .pdf or the like")
    return extension


def plot(scene: Scene, file: FilePath | None, ax: Axes | None, beside: TourMap | None) -> Figure:
    extension = None if file is None else picture_format(file)
    k = len(scene.names)
    if ax is None and beside is not None:
        ax, right = _Picture(figsize=(max(12.0, 1.6 * k), 5.0), layout="constrained").subplots(1, 2)
        draw_tour(right, beside, scene.path)
    elif ax is None:
        size = (max(7.0, 0.8 * k), 2.4 if k == 1 else 5.0)
        ax = _Picture(figsize=size, layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be a Matplotlib Axes, not {type(ax).__name__}")
    {1: _number_line, 2: _plane, 3: _coloured_plane}.get(k, _parallel_axes)(ax, scene)
    ax.set_title(_title(scene), **_AS_TYPED)
    figure: Any = ax.figure
    root: Figure = figure.figure  # the axes may be in a subfigure
    if file is not None:
        with replacing(file) as stream:
            root.savefig(stream, format=extension, dpi=150)
    return root


def _title(scene: Scene) -> str:
    count = count_text(len(scene.values), scene.path)
    if scene.shifted and scene.ratio < 1:
        heading = f"{count} (no ratio, as some weights are negative)"
    else:
        heading = f"{count}, proven ratio {ratio_text(scene.ratio)}"
    margins = margins_text(scene.margins, [name[:LONGEST_NAME] for name in scene.names])
    lines = textwrap.wrap(f"proven margins: {margins}", 64) if scene.ratio < 1 else []
    return "\n".join([heading, *lines])


def _number_line(ax: Axes, scene: Scene) -> None:
    value, bound = float(scene.values[0, 0]), scene.reach(0)
    if scene.ratio < 1:
        ax.axvspan(value, bound, color=_GAP, linewidth=0, label="gap")
    if len(scene.limits) or scene.margins[0] < np.inf:
        ax.axvline(bound, color=_BOUND, label=f"proven bound: {bound:.8g}")
    ax.plot(value, 0, "o", color=_FOUND, markersize=9, label=f"found: {value:.8g}")
    ax.set(xlim=scene.view(0), ylim=(-1, 1), yticks=[])
    ax.set_xlabel(scene.captions[0], **_AS_TYPED)
    ax.legend(loc="center left")


def _plane(ax: Axes, scene: Scene) -> None:
    possible = scene.possible()
    if scene.ratio < 1:
        ax.fill(*possible.T, color=_GAP, linewidth=0, label="gap: better tours can only lie here")
    covered = Polygon(scene.dominated(), color=_COVERED, linewidth=0, in_layout=False)
    covered.set_rasterized(len(scene.values) > _MOST_VECTOR_POINTS)
    ax.add_artist(covered)  # add_patch would walk through the corners in Python
    ax.plot(*np.vstack([possible, possible[:1]]).T, color=_BOUND, linewidth=1, label="proven bound")
    _points(ax, scene, color=_FOUND, label="found")
    ax.set(xlim=scene.view(0), ylim=scene.view(1))
    # The corner that is worst in both objectives is the emptiest.
    _legend_in_corner(ax, *scene.signs < 0)


def _coloured_plane(ax: Axes, scene: Scene) -> None:
    dots = _points(ax, scene, c=scene.values[:, 2], cmap="viridis")
    ax.figure.colorbar(dots, ax=ax).set_label(scene.captions[2], **_AS_TYPED)
    _legend_in_corner(ax, *scene.signs[:2] < 0)


def _legend_in_corner(ax: Axes, right: bool, up: bool) -> None:
    corner: Any = f"{'upper' if up else 'lower'} {'right' if right else 'left'}"
    ax.legend(loc=corner)


def _points(ax: Axes, scene: Scene, **style: Any) -> Any:
    count, (x, y) = len(scene.values), scene.values.T[:2]
    size = float(np.clip(200 / np.sqrt(count), 2, 30))
    many = count > _MOST_VECTOR_POINTS
    dots = ax.scatter(x, y, s=size, linewidths=0, zorder=3, rasterized=many, **style)
    ring: dict[str, Any] = {"color": _CHOSEN, "fillstyle": "none", "markersize": 11, "zorder": 4}
    ax.plot(x[scene.chosen], y[scene.chosen], "o", label="chosen", **ring)
    ax.set_xlabel(scene.captions[0], **_AS_TYPED)
    ax.set_ylabel(scene.captions[1], **_AS_TYPED)
    return dots


def _parallel_axes(ax: Axes, scene: Scene) -> None:
    m, k = scene.values.shape
    heights = 1 - shortfalls(scene.values, scene.sense)
    rows = np.unique(np.r_[np.linspace(0, m - 1, _MOST_LINES).astype(int), heights.argmax(axis=0)])
    ax.add_collection(
        LineCollection(
            [np.column_stack([np.arange(k), heights[row]]) for row in rows],
            color=_FOUND,
            alpha=float(np.clip(30 / len(rows), 0.12, 0.8)),
            linewidth=0.8,
            label="found" if len(rows) == m else f"{len(rows)} of those found",
        )
    )
    ax.plot(heights[scene.chosen], "o-", color=_CHOSEN, linewidth=2, label="chosen")
    ax.vlines(range(k), 0, 1, color="grey", linewidth=0.8)
    for objective, column in enumerate(scene.values.T):
        worst, best = column.min(), column.max()
        if scene.signs[objective] < 0:
            worst, best = best, worst
        for height, value in ((-0.05, worst), (1.05, best)):
            ax.text(objective, height, f"{value:.6g}", ha="center", va="center", size="small")
    ax.set_xticks(range(k), scene.captions, rotation=25, ha="right", **_AS_TYPED)
    ax.set_yticks([0, 1], ["worst", "best"])
    ax.set(xlim=(-0.5, k - 0.5), ylim=(-0.1, 1.22))
    ax.legend(loc="upper center", ncols=2, frameon=False)
