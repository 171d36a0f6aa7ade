"""What a picture or a page shows of a front, and where its proven bound runs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats

LONGEST_NAME = 40
_PADDING = 0.06
_LONE_PADDING = 1.5  # keeps a single point clear of the legend
_MOST_STAIRS = 1000  # of a drawn bound; more could not be told apart


class Scene(NamedTuple):
    ratio: float
    margins: Floats
    shifted: bool  # whether the ratio is measured from offsets
    path: bool
    values: NDArray[Any]
    names: Sequence[str]
    sense: Sequence[str]
    captions: Sequence[str]
    directions: Floats
    limits: Floats
    chosen: int

    @property
    def signs(self) -> NDArray[Any]:
        return np.where(np.array(self.sense) == "max", 1, -1)

    def reach(self, objective: int) -> float:
        """How far the best tour in one objective could improve in it, by cuts and margin."""
        sign = self.signs[objective]
        best = self.values[(self.values[:, objective] * sign).argmax()].astype(np.float64)
        rates = self.directions[:, objective] * sign
        facing = (rates > 1e-3 * abs(self.directions).sum(axis=1)) & np.isfinite(self.limits)
        rooms = (self.limits - self.directions @ best)[facing] / rates[facing]
        room = rooms.min(initial=self.margins[objective])
        return float(best[objective] + (sign * room if room < np.inf else 0))

    def view(self, objective: int) -> tuple[float, float]:
        """A range that holds the values and the bound."""
        shown = np.r_[self.values[:, objective], self.reach(objective)]
        low, high = float(shown.min()), float(shown.max())
        padding = (high - low) * (_PADDING if len(self.values) > 1 else _LONE_PADDING)
        if len(self.values) == 1 and high - low <= 1e-9 * abs(high):
            padding = 0.01 * abs(high) or 1.0
        padding = max(padding, 1e-13 * abs(high))
        return low - padding, high + padding

    def dominated(self) -> Floats:
        """With two objectives, the outline of what the front dominates."""
        return self._outline(self.values.astype(np.float64))

    def possible(self) -> Floats:
        """The outline of where tours can lie: within the margins of the front, and every cut."""
        box, signs = self._box(), self.signs
        corners = (self.values + signs * self.margins).clip(*box.T)
        if len(corners) > _MOST_STAIRS:
            firsts = np.linspace(0, len(corners), _MOST_STAIRS, endpoint=False).astype(int)
            corners = np.maximum.reduceat(corners * signs, firsts) * signs
        outline = self._outline(corners)
        if self.ratio == 1:
            return outline
        for direction, limit in zip(self.directions, self.limits, strict=True):
            outline = _clipped(outline, direction, limit)
        return outline

    def _box(self) -> Floats:
        """Wider than the view, so that its own sides cannot be seen."""
        views = np.array([self.view(0), self.view(1)])
        box: Floats = views + np.diff(views) * [-1, 1]
        return box

    def _outline(self, corners: Floats) -> Floats:
        """`corners` run from the best in x to the best in y."""
        box, (x, y) = self._box(), corners.T
        worst_x, worst_y = np.where(self.signs > 0, box[:, 0], box[:, 1])
        across, up = np.repeat(x, 2), np.repeat(y, 2)
        return np.column_stack([np.r_[across, worst_x, worst_x], np.r_[worst_y, up, worst_y]])


def _clipped(corners: Floats, direction: Floats, limit: float) -> Floats:
    """The corners, in order, of the part of a polygon that meets a cut."""
    excess = corners @ direction - limit
    inside = excess <= 0
    crossed = np.flatnonzero(inside != np.roll(inside, -1))
    following = (crossed + 1) % max(len(corners), 1)
    shares = excess[crossed] / (excess[crossed] - excess[following])
    crossings = corners[crossed] + shares[:, None] * (corners[following] - corners[crossed])
    kept = np.insert(inside, crossed + 1, True)
    return np.insert(corners, crossed + 1, crossings, axis=0)[kept]
