"""What a run works towards. An aim names the weak corners, and measures what a turn has gained."""

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason, Watched
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.quality import ProvenQuality

# The goal of a run that has no tour. It is met by finding one, or by proving that none exists.
ANY_RATIO = 1e-6
# Watching a corner through a turn takes about this much work per square of k.
_WATCHING_WORK = 200
# Finding the tour nearest to a corner counts as this much work per square of k.
_PROBING_WORK = 40
_COEFFICIENTS_PER_WORK = 2  # This many coefficients of cuts are evaluated in one unit of work.
# These lower limits keep quotients and logarithms finite.
_LEAST_SHORTFALL = 1e-12
_LEAST_SHARE_LEFT = 1e-9


class Aim:
    """The aim of proving a ratio of `goal`. Subclasses measure the front in other ways.

    Attributes:
        weight: Its share of the work, relative to the other aims.
        wait_share: The share of the budget that the other aims get before its first turn.
    """

    name = "ratio"
    needs_proof = True  # If this is False, only new tours count as a gain.
    ignores_gaps = False  # Whether it takes the best tour of each sum for optimal.
    is_narrow = False  # Whether it watches so few corners that only quick methods can pay.
    allows_background = True  # Whether `gain` still works for a focus that is not the latest.

    def __init__(self, context: RunContext, goal: float) -> None:
        self.weight = 1.0
        self.wait_share = 0.0
        self._context = context
        self._tuning = context.tuning
        self._goal = goal

    def quality(self) -> ProvenQuality:
        """The measure of the front that it raises."""
        return self._context.proof.by_ratio

    def urgency(self) -> float:
        """The square of its shortfall.

        That compares the aims of a default call fairly, since each of them allows about 1%.
        """
        return (1 - self.quality().strength) ** 2

    def is_open(self) -> bool:
        """Whether it has yet to be met."""
        return self.quality().strength < self._present_goal()

    def focus(self, work: float) -> Focus:
        """Finds as many weak corners as a turn of so much work can afford to watch."""
        most = self._affordable_corners(work)
        corners, strengths = self._weakest_corners(most)
        served_count = len(corners)
        weights = np.ones(served_count)
        all_corners = self.quality().corners
        other_count = len(all_corners) - most
        if served_count == most and other_count > 0:
            # A sample stands for the others, or a method would get no credit for its gains there.
            sample_size = min(most, other_count)
            sample, sample_strengths = all_corners.drawn(sample_size, self._context.next_seed())
            corners = np.vstack([corners, sample])
            strengths = np.append(strengths, sample_strengths)
            weights = np.append(weights, np.full(sample_size, other_count / sample_size))
        watched = self._watch(corners, strengths, weights)
        return self._focus_on(watched, served_count, self._affordable_diagnoses(work))

    def gain(self, focus: Focus) -> float:
        """The share of the corners' shortfall that is gone since `focus` was taken."""
        watched = focus.watched
        tuning = self._tuning
        proven = focus.quality.corners.strengths_at(
            watched.corners, watched.strengths, watched.cut_count
        )
        credited = watched.strengths + tuning.bound_credit * (proven - watched.strengths)
        shortfalls = self._shortfalls(watched.places, watched.units, credited)
        if self._context.graph.k == 2:  # With more, many of the new corners would be dominated.
            falls = self._falls_by_tours(watched, proven, focus.quality)
            shortfalls = np.maximum(shortfalls, 1 - credited - falls)

        # The gain is the logarithmic fall of a high norm, in which the weakest corners count most.
        exponent = tuning.shortfall_exponent
        allowed = 1 - focus.goal
        worst = watched.shortfalls.max()
        before = watched.weights @ (watched.shortfalls.clip(allowed) / worst) ** exponent
        after = watched.weights @ (shortfalls.clip(allowed) / worst) ** exponent
        after = max(after, before * _LEAST_SHARE_LEFT)
        fall = float(np.log(before / after)) / exponent

        # The same fall counts for more as the goal comes near.
        at_goal = watched.weights.sum() * (allowed / worst) ** exponent
        left_to_do = max(before - at_goal, before / tuning.most_nearness_credit)
        nearness_credit = float(before / left_to_do)
        return max(fall * nearness_credit, 0.0)

    def _falls_by_tours(self, watched: Watched, proven: Floats, quality: ProvenQuality) -> Floats:
        """The most that new tours deserve credit for at each corner, with two objectives.

        A tour replaces a corner by two, and only the weaker of those counts. Otherwise a search
        could gain turn after turn by creeping along one side of a gap. That corner's rise is
        doubled, since the best tour on the corner's ray raises both by half of its lead.
        """
        archive = self._context.archive
        falls = np.full(len(proven), np.inf)
        slots, _ = archive.nearest(watched.places, watched.units, least=0)
        rows = np.flatnonzero((slots >= 0) & (watched.strengths > 0))
        if len(rows) == 0:
            return falls
        values = archive.values(slots[rows])
        new_corners = np.where(np.eye(2, dtype=bool), values[:, None], watched.corners[rows, None])
        known = proven[rows].repeat(2)
        strengths = quality.corners.strengths_at(new_corners.reshape(-1, 2), known, first_cut=0)
        falls[rows] = 2 * (strengths - known).reshape(-1, 2).min(axis=1)
        return falls

    def _present_goal(self) -> float:
        return self._goal if self._context.has_tour else ANY_RATIO

    def _affordable_corners(self, work: float) -> int:
        """How many corners a turn of so much work watches."""
        tuning = self._tuning
        k = self._context.graph.k
        work_on_cuts = self.quality().cuts.count * k // _COEFFICIENTS_PER_WORK
        work_per_corner = _WATCHING_WORK * k**2 + work_on_cuts
        affordable = int(tuning.watching_share * work / work_per_corner)
        return min(max(affordable, tuning.least_watched_corners), tuning.most_watched_corners)

    def _affordable_diagnoses(self, work: float) -> int:
        """For how many corners a turn of so much work finds out why they are weak."""
        affordable = int(work / self._tuning.work_per_diagnosed_corner)
        return min(max(affordable, 1), self._tuning.most_diagnosed_corners)

    def _weakest_corners(self, most: int) -> tuple[Floats, Floats]:
        """Up to `most` corners that fall short of the goal, and their strengths."""
        quality = self.quality()
        control = self._context.control
        splits = self._tuning.splits_per_corner * most
        weakest = quality.corners.sample(self._present_goal(), most, splits, control)
        quality.update(splits=0, control=control)
        return weakest

    def _watch(self, corners: Floats, strengths: Floats, weights: Floats) -> Watched:
        """Notes how the corners stand now, so that `gain` can compare."""
        quality = self.quality()
        places = self._context.proof.within_limits(corners)
        units = quality.gauge.units_at(places)
        shortfalls = self._shortfalls(places, units, strengths)
        return Watched(corners, places, units, strengths, shortfalls, weights, quality.cuts.count)

    def _focus_on(self, watched: Watched, served_count: int, diagnosed_count: int) -> Focus:
        """A focus on the weakest of the first `served_count` corners that are watched."""
        tuning = self._tuning
        rows = self._rows_to_serve(watched.shortfalls[:served_count])
        places = watched.places[rows]
        units = watched.units[rows]
        shortfalls = watched.shortfalls[rows]
        depth = 0.0
        if len(rows) > 0:
            sample = slice(tuning.depth_sample_corners)
            depth = self._context.archive.depth(places[sample], units[sample], shortfalls[sample])
        return Focus(
            quality=self.quality(),
            goal=self._present_goal(),
            corners=watched.corners[rows],
            places=places,
            units=units,
            shortfalls=shortfalls,
            depth=depth,
            reason_shares=self._mean_diagnosis(places, units, shortfalls, depth, diagnosed_count),
            resolution=tuning.resolution_share * depth,
            watched=watched,
        )

    def _rows_to_serve(self, shortfalls: Floats) -> NDArray[np.intp]:
        """The rows of the corners that deserve work, the weakest first."""
        rows = np.argsort(-shortfalls, kind="stable")
        if not self.needs_proof:
            return rows
        least_shortfall = self._tuning.served_shortfall_share * shortfalls.max(initial=0)
        weak_rows: NDArray[np.intp] = rows[shortfalls[rows] >= least_shortfall]
        return weak_rows

    def _shortfalls(self, places: Floats, units: Floats, strengths: Floats) -> Floats:
        """How far the bounds lie beyond the front, on the ray through each corner."""
        context = self._context
        context.add_work(_PROBING_WORK * context.graph.k**2 * len(places))
        _, leads = context.archive.nearest(places, units, least=0)
        shortfalls: Floats = 1 - strengths * (1 + leads.clip(max=1))
        return shortfalls.clip(_LEAST_SHORTFALL)

    def _mean_diagnosis(
        self, places: Floats, units: Floats, shortfalls: Floats, depth: float, count: int
    ) -> dict[Reason, float]:
        """Each reason's mean share at `count` corners, which are spread over the weaker half."""
        stride = len(places) // (2 * count) + 1
        diagnoses = []
        for row in range(0, len(places), stride)[:count]:
            if self._context.has_tour and places[row].max() > -np.inf:
                diagnoses.append(self._diagnosis(places[row], units[row], shortfalls[row], depth))
        if not diagnoses:
            return dict.fromkeys(Reason, 1 / len(Reason))
        means = {}
        for reason in Reason:
            means[reason] = sum(shares[reason] for shares in diagnoses) / len(diagnoses)
        return means

    def _diagnosis(
        self, place: Floats, units: Floats, shortfall: float, depth: float
    ) -> dict[Reason, float]:
        """Each reason's share of one corner's shortfall."""
        least_share = self._tuning.least_reason_share
        facet = self._context.facet_at(place, units)
        # The tours may have outgrown the hull, so the corners' usual depth counts too, by half.
        few_tours = max(facet.depth, depth / 2) / shortfall
        few_tours = min(max(few_tours, least_share), 1 - least_share)
        nearest_sum = self._context.solved_sums[facet.nearest_sum]
        whole_gap = self._gap_of(nearest_sum, units)
        gap = min(max(whole_gap / shortfall, least_share), 1 - few_tours)
        few_cuts = 1 - few_tours - gap
        # Polishing removes most of a sketch's gap, for far less work than any other method does.
        # That is not so where the bounds of sums ignore some rules.
        traits = self._context.traits
        awaits_polishing = nearest_sum.is_sketch and not (traits.has_order or traits.has_optional)
        if awaits_polishing and nearest_sum.is_rough and whole_gap > 1 - self._present_goal():
            # That sum has to be polished, and any tours that are found before will then be beaten.
            gap += few_tours - least_share
            few_tours = least_share
        of_sketch = gap - least_share if awaits_polishing else 0.0
        return {
            Reason.FEW_TOURS: few_tours,
            Reason.FEW_CUTS: few_cuts,
            Reason.SKETCH: of_sketch,
            Reason.GAP: gap - of_sketch,
        }

    def _gap_of(self, solved: SolvedSum, units: Floats) -> float:
        """A sum's gap as a shortfall, or less if linear programs have proven more at its tour."""
        proven = strength_at(self.quality(), solved.value)
        return min(solved.gap_in(units), 1 - proven)


def strength_at(quality: ProvenQuality, point: Floats) -> float:
    """The strength that all cuts prove at one point."""
    strengths = quality.corners.strengths_at(point[None], known=np.zeros(1), first_cut=0)
    return float(strengths[0])
