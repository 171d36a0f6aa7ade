"""What a run works towards. An aim names the weak corners, and measures what a turn has gained."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.quality import ProvenQuality

ANY_RATIO = 1e-6  # An empty archive has a ratio above 0 only if no tour exists.
# What measuring a corner counts as work, for each pair of objectives.
_WATCHING_WORK = 200
_PROBING_WORK = 40
# These keep quotients and logarithms finite.
_LEAST_SHORTFALL = 1e-12
_LEAST_SHARE_LEFT = 1e-9


class _Watched(NamedTuple):
    """The corners that a turn's gain is measured at, as they stood before the turn."""

    corners: Floats
    places: Floats
    units: Floats
    strengths: Floats
    shortfalls: Floats
    weights: Floats  # How many corners each one stands for.
    cut_count: int


class Aim:
    """To prove a ratio of `goal`. Subclasses measure the front in other ways."""

    name = "ratio"
    needs_proof = True  # If not, only new tours count.
    ignores_gaps = False  # Whether it takes the best tour of each sum for optimal.
    is_narrow = False  # Whether it watches so few corners that only quick methods can pay.

    def __init__(self, context: RunContext, goal: float) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._watched: _Watched | None = None
        self.weight = 1.0  # Its share of the work, against the other aims.
        self.wait = 0.0  # The share of the budget that the others get before its first turn.

    def quality(self) -> ProvenQuality:
        return self._context.proof.by_ratio

    def urgency(self) -> float:
        """The square of its shortfall. The default's two aims both allow about 1%."""
        return (1 - self.quality().strength) ** 2

    def is_open(self) -> bool:
        return self.quality().strength < self._wanted()

    def focus(self, work: float) -> Focus:
        """Finds as many weak corners as a turn of so much work can afford to watch."""
        tuning = self._tuning
        k = self._context.graph.k
        work_per_corner = _WATCHING_WORK * k**2 + self.quality().cuts.count * k // 2
        affordable = int(tuning.watching * work / work_per_corner)
        most = min(max(affordable, tuning.least_watched), tuning.watched)
        blamed = min(max(int(work / tuning.work_per_blame), 1), tuning.blamed_corners)

        corners, strengths = self._weakest(most)
        served = len(corners)
        weights = np.ones(served)
        others = len(self.quality().corners) - most
        if served == most and others > 0:
            # A sample stands for the others, or a method would get no credit for its gains there.
            count = min(most, others)
            drawn, drawn_strengths = self.quality().corners.drawn(count, next(self._context.seeds))
            corners = np.vstack([corners, drawn])
            strengths = np.append(strengths, drawn_strengths)
            weights = np.append(weights, np.full(count, others / count))
        return self._focus_on(self._watch(corners, strengths, weights), served, blamed)

    def gain(self, focus: Focus) -> float:
        """The share of the corners' shortfall that is gone since `focus` was taken."""
        watched = self._watched
        assert watched is not None
        tuning = self._tuning
        proven = focus.quality.corners.strengths_at(
            watched.corners, watched.strengths, watched.cut_count
        )
        credited = watched.strengths + tuning.bound_credit * (proven - watched.strengths)
        shortfalls = self._shortfalls(watched.places, watched.units, credited)

        # A high power of the shortfalls lets the weakest corners count most.
        power = tuning.emphasis
        allowed = 1 - focus.goal
        worst = watched.shortfalls.max()
        before = watched.weights @ (watched.shortfalls.clip(allowed) / worst) ** power
        after = watched.weights @ (shortfalls.clip(allowed) / worst) ** power
        fall = float(np.log(before / max(after, before * _LEAST_SHARE_LEFT))) / power

        # The same fall counts for more as the goal comes near.
        beyond_goal = before - watched.weights.sum() * (allowed / worst) ** power
        nearness = float(before / max(beyond_goal, before / tuning.nearness_credit))
        return max(fall * nearness, 0.0)

    def _wanted(self) -> float:
        return self._goal if len(self._context.archive) else ANY_RATIO

    def _weakest(self, most: int) -> tuple[Floats, Floats]:
        """Corners, and their strengths."""
        quality = self.quality()
        control = self._context.control
        splits = self._tuning.splits_per_corner * most
        weakest = quality.corners.sample(self._wanted(), most, splits, control)
        quality.update(0, control)
        return weakest

    def _watch(self, corners: Floats, strengths: Floats, weights: Floats) -> _Watched:
        """Notes how the corners stand, for `gain`."""
        quality = self.quality()
        places = self._context.proof.within_limits(corners)
        units = quality.gauge.units_at(places)
        shortfalls = self._shortfalls(places, units, strengths)
        self._watched = _Watched(
            corners, places, units, strengths, shortfalls, weights, quality.cuts.count
        )
        return self._watched

    def _focus_on(self, watched: _Watched, served: int, blamed: int) -> Focus:
        """A focus on the first so many corners, with the reasons of `blamed` weak ones."""
        tuning = self._tuning
        candidates = watched.shortfalls[:served]
        rows = np.argsort(-candidates, kind="stable")
        if self.needs_proof:
            rows = rows[candidates[rows] >= tuning.band * candidates.max(initial=0)]
        places = watched.places[rows]
        units = watched.units[rows]
        shortfalls = watched.shortfalls[rows]
        depth = 0.0
        if len(rows):
            first = slice(tuning.sounded_corners)
            depth = self._context.archive.depth(places[first], units[first], shortfalls[first])
        return Focus(
            quality=self.quality(),
            goal=self._wanted(),
            corners=watched.corners[rows],
            places=places,
            units=units,
            shortfalls=shortfalls,
            depth=depth,
            shares=self._mean_shares(places, units, shortfalls, depth, blamed),
            resolution=tuning.grain * depth,
        )

    def _shortfalls(self, places: Floats, units: Floats, strengths: Floats) -> Floats:
        """How far the bounds lie beyond the front, on the ray through each corner."""
        self._context.spent += _PROBING_WORK * self._context.graph.k**2 * len(places)
        _, leads = self._context.archive.nearest(places, units, least=0)
        shortfalls: Floats = 1 - strengths * (1 + leads.clip(max=1))
        return shortfalls.clip(_LEAST_SHORTFALL)

    def _mean_shares(
        self, places: Floats, units: Floats, shortfalls: Floats, depth: float, count: int
    ) -> dict[Reason, float]:
        """The reasons of so many corners, spread over the weaker half."""
        stride = len(places) // (2 * count) + 1
        splits = []
        for row in range(0, len(places), stride)[:count]:
            if len(self._context.archive) and places[row].max() > -np.inf:
                splits.append(self._shares(places[row], units[row], shortfalls[row], depth))
        if not splits:
            return dict.fromkeys(Reason, 1 / len(Reason))
        return {reason: sum(split[reason] for split in splits) / len(splits) for reason in Reason}

    def _shares(
        self, place: Floats, units: Floats, shortfall: float, depth: float
    ) -> dict[Reason, float]:
        """Splits a corner's shortfall. The split is rough, so the two main reasons keep a share."""
        least = self._tuning.least_reason
        slope = self._context.slope_at(place, units)
        few_tours = max(slope.depth, depth / 2) / shortfall
        few_tours = min(max(few_tours, least), 1 - least)
        gap = self._gap_of(self._context.solved_sums[slope.nearest], units) / shortfall
        gap = min(max(gap, least), 1 - few_tours)
        return {Reason.FEW_TOURS: few_tours, Reason.FEW_CUTS: 1 - few_tours - gap, Reason.GAP: gap}

    def _gap_of(self, solved: SolvedSum, units: Floats) -> float:
        """Linear programs may have proven more at a sum's tour than its own bound does."""
        proven = self.quality().corners.strengths_at(solved.value[None], np.zeros(1), 0)[0]
        return min(solved.gap_in(units), 1 - float(proven))
