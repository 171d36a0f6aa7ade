"""A picture of one tour through its vertices' coordinates."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from mctsp.core.arrays import Labels, Vertices
from mctsp.core.phrases import printable
from mctsp.inputs.maps.places import Places
from mctsp.writing.style import (
    BLACK,
    GREY,
    LITERAL_TEXT,
    MOST_VECTOR_POINTS,
    ORANGE,
    WORST_LEG_COLOURS,
)

_MOST_LABELS = 30  # More labels would hide the tour, so none are drawn then.
_LONGEST_LABEL = 20
_LABEL_OFFSET = (4, 4)  # A label stands so many points to the right of its vertex and above it.
_BELOW_THE_AXES = (0.5, -0.11)  # A legend there covers no stop.
_LEAST_CROSS_WIDTH = 2.5  # A smaller cross would pass for a dot.
_LEAST_LONGITUDE_SCALE = 0.1  # Without it, a map at a pole would have no width.


def draw_tour(
    ax: Axes,
    places: Places,
    tour: Vertices,
    labels: Labels | None,
    path: bool,
    worst_legs: Mapping[str, Vertices],
) -> None:
    """Draws the visited vertices `tour` as dots on a line, and any others as crosses."""
    x, y = places.xy.T
    line = places.line_of(tour, closed=not path)
    dot_width = float(np.clip(40 / math.sqrt(len(x)), 0.3, 5))  # More dots are drawn smaller.
    ax.plot(*line.T, color=BLACK, lw=dot_width / 4, rasterized=len(line) > MOST_VECTOR_POINTS)
    has_many_dots = len(x) > MOST_VECTOR_POINTS
    ax.scatter(
        x[tour], y[tour], s=dot_width**2, color=BLACK, linewidths=0, rasterized=has_many_dots
    )
    ax.plot(x[tour[0]], y[tour[0]], "s", color=ORANGE, label="start")
    skipped = np.delete(places.xy, tour, axis=0)
    if len(skipped) > 0:
        size = max(dot_width, _LEAST_CROSS_WIDTH)
        ax.plot(*skipped.T, "x", color=GREY, markersize=size, label=f"{len(skipped):,} skipped")
    for (name, leg), colour in zip(worst_legs.items(), itertools.cycle(WORST_LEG_COLOURS)):
        title = f"worst edge: {printable(name)[:_LONGEST_LABEL]}"
        ax.plot(*places.line_of(leg, closed=False).T, color=colour, lw=6, zorder=0, label=title)
    if labels and len(labels) <= _MOST_LABELS:
        for vertex, label in enumerate(labels):
            ax.annotate(
                printable(label)[:_LONGEST_LABEL],
                (x[vertex], y[vertex]),
                _LABEL_OFFSET,
                textcoords="offset points",
                size="small",
                **LITERAL_TEXT,
            )
    ax.set_aspect(_aspect_ratio(places), adjustable="datalim")
    ax.margins(0.1)
    ax.set_xlabel(printable(places.axes[0]), **LITERAL_TEXT)
    ax.set_ylabel(printable(places.axes[1]), **LITERAL_TEXT)
    ax.set_title(f"the chosen {'path' if path else 'tour'}")
    legend = ax.legend(loc="upper center", bbox_to_anchor=_BELOW_THE_AXES, ncols=3, frameon=False)
    for text in legend.get_texts():
        text.set(**LITERAL_TEXT)


def _aspect_ratio(places: Places) -> float:
    """How much longer a unit of y is than one of x. A degree of longitude shrinks to the poles."""
    if not places.on_globe:
        return 1.0
    latitude = math.radians(places.xy[:, 1].mean())
    return 1 / max(math.cos(latitude), _LEAST_LONGITUDE_SCALE)
