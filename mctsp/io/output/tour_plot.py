"""A picture of one tour through its vertices' coordinates."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from mctsp.core.arrays import Labels, Vertices
from mctsp.core.phrases import printable
from mctsp.inputs.geometry import Geometry

_MOST_LABELS = 30
_MOST_VECTOR_POINTS = 5000
_LONGEST_LABEL = 20
_LINE, _START = "#111111", "#c8500a"


class TourMap(NamedTuple):
    """A tour, and where its vertices lie."""

    places: Geometry  # with two coordinates
    tour: Vertices
    labels: Labels | None


def draw_tour(ax: Axes, shown: TourMap, path: bool) -> None:
    places, tour, labels = shown
    x, y = places.coords.T[::-1] if places.on_globe else places.coords.T
    stops = tour if path else np.r_[tour, tour[0]]
    size = float(np.clip(40 / math.sqrt(len(tour)), 0.3, 5))
    many = len(tour) > _MOST_VECTOR_POINTS
    ax.plot(x[stops], y[stops], "o-", color=_LINE, ms=size, lw=size / 4, rasterized=many)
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
    if places.on_globe:
        ax.set(xlabel="longitude", ylabel="latitude")
    ax.set_title(f"the chosen {'path' if path else 'tour'}")
    ax.legend(loc="upper right")
