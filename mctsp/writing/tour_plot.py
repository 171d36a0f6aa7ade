"""A picture of one tour through its vertices' coordinates."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from mctsp.core.arrays import Labels, Vertices
from mctsp.core.phrases import printable
from mctsp.inputs.maps.places import Places

_MOST_LABELS = 30
_MOST_VECTOR_POINTS = 5000
_LONGEST_LABEL = 20
_LINE, _START = "#111111", "#c8500a"


class TourMap(NamedTuple):
    """A tour, and where its vertices lie."""

    places: Places
    tour: Vertices
    labels: Labels | None


def draw_tour(ax: Axes, shown: TourMap, path: bool) -> None:
    places, tour, labels = shown
    (x, y), line = places.xy.T, places.line_of(tour, closed=not path)
    size = float(np.clip(40 / math.sqrt(len(tour)), 0.3, 5))
    many = len(tour) > _MOST_VECTOR_POINTS
    ax.plot(*line.T, color=_LINE, lw=size / 4, rasterized=len(line) > _MOST_VECTOR_POINTS)
    ax.scatter(x, y, s=size**2, color=_LINE, linewidths=0, rasterized=many)
    ax.plot(x[tour[0]], y[tour[0]], "s", color=_START, label="start")
    if labels and len(labels) <= _MOST_LABELS:
        for vertex, label in enumerate(labels):
            ax.annotate(
                printable(label)[:_LONGEST_LABEL],
                (x[vertex], y[vertex]),
                (4, 4),
                textcoords="offset points",
                size="small",
                parse_math=False,
                usetex=False,
            )
    # A degree of longitude shrinks toward the poles.
    shrink = max(math.cos(math.radians(y.mean())), 0.1) if places.on_globe else 1
    ax.set_aspect(1 / shrink, adjustable="datalim")
    ax.margins(0.1)
    ax.set_xlabel(printable(places.axes[0]), parse_math=False, usetex=False)
    ax.set_ylabel(printable(places.axes[1]), parse_math=False, usetex=False)
    ax.set_title(f"the chosen {'path' if path else 'tour'}")
    ax.legend(loc="upper right")
