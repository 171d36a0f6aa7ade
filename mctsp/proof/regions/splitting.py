"""Chooses the set of vertices on whose entry a region is split.

The moats take a tour for a mixture of a shorter and a longer one, or of some that go different
ways. A good set has many of the mixture's visits, and lies far from some of its tours. Then neither
part of the region allows that mixture. No proof rests on the choice.
"""

import numpy as np

from mctsp.core.arrays import Array, Floats, Mask
from mctsp.core.tuning import Tuning
from mctsp.proof.regions.region import Region

_LEAST_VISIT = 0.7  # A relaxed tour that visits a vertex to this share counts as going there.
_TINY_SHARE = 1e-3

# Counted work.
_CHOICE_WORK = 300_000
_GROUP_WORK = 100_000  # per set that the new one may be a part of
_VERTEX_WORK = 600


def set_beyond_reach(
    region: Region, best_visits: Floats, least: float, tuning: Tuning
) -> Mask | None:
    """The farthest vertices, if many of them are too far for a tour with this least gain.

    The part that enters them then needs no ascent for that target, and the other one is smaller.
    """
    bounds = best_visits[region.vertices]
    least_share, most_share = tuning.unreached_shares
    is_beyond = (bounds < least) & ~region.is_needed
    if not is_beyond.any():
        return None
    bits, counts = np.unique(region.entered[is_beyond], return_counts=True)
    is_in_group = region.entered == bits[counts.argmax()]
    is_beyond &= is_in_group & (bounds <= np.quantile(bounds, most_share, method="lower"))
    is_worth_it = np.count_nonzero(is_beyond) >= least_share * len(bounds)
    return is_beyond if is_worth_it and (is_in_group & ~is_beyond).any() else None


class SetChooser:
    """`gains` is the matrix of a length. `visits` and `leads` are those of the relaxed tours."""

    def __init__(
        self, region: Region, gains: Array, visits: Array, leads: Floats, tuning: Tuning
    ) -> None:
        self._region = region
        self._gains = gains
        self._tuning = tuning
        self._bits = np.unique(region.entered[~region.is_needed])
        self._weights = _mixture(leads, tuning.least_mixed_share)
        self._shares = self._weights @ visits
        # For each relaxed tour and each vertex, how far they are apart.
        self._remoteness = np.array([self._away_from(row >= _LEAST_VISIT) for row in visits])
        self._enter_all_sets()
        self.work = _CHOICE_WORK + _GROUP_WORK * len(self._bits)
        self.work += _VERTEX_WORK * len(region.vertices)

    def best_set(self) -> Mask:
        """A mask of the region's vertices, such as `Region.split` takes."""
        region = self._region
        best_score = 0.0
        best = None
        for bit in self._bits:
            for order in self._orders(np.flatnonzero(~region.is_needed & (region.entered == bit))):
                scores = self._scores_of_prefixes(order)
                if bit != 0:  # The whole of an entered set would tell nothing new.
                    scores = self._tuning.refinement_factor * scores[:-1]
                count = len(scores) - scores[::-1].argmax()
                if scores[count - 1] > best_score:
                    best_score = scores[count - 1]
                    best = order[:count]
        is_in_set = np.zeros(len(region.vertices), dtype=bool)
        is_in_set[self._farthest_open_vertex() if best is None else best] = True
        return is_in_set

    def _orders(self, candidates: Array) -> list[Array]:
        """From the outside in, round a remote centre, and from that centre towards the tours."""
        remoteness = (self._weights @ self._remoteness)[candidates]
        centre = candidates[(remoteness * self._shares[candidates]).argmax()]
        to_centre = self._distances(centre[None])[0, candidates]
        keys = -remoteness, to_centre, to_centre - remoteness
        return [candidates[np.argsort(key, kind="stable")] for key in keys]

    def _scores_of_prefixes(self, order: Array) -> Floats:
        detours = self._weights @ np.minimum.accumulate(self._remoteness[:, order], axis=1)
        scores: Floats = detours * np.cumsum(self._shares[order]) ** self._tuning.visits_exponent
        return scores

    def _farthest_open_vertex(self) -> int:
        """Where all relaxed tours agree, to need one of their stops may still raise the bound."""
        is_needed = self._region.is_needed
        scores = self._away_from(is_needed) * (self._shares + _TINY_SHARE)
        return int(np.where(is_needed, -1, scores).argmax())

    def _enter_all_sets(self) -> None:
        """A relaxed tour may only seem to enter a set, and then counts as going to its nearest."""
        for bit in self._bits[self._bits != 0]:
            members = np.flatnonzero(self._region.entered == bit)
            nearest = members[self._remoteness[:, members].argmin(axis=1)]
            self._remoteness = np.minimum(self._remoteness, self._distances(nearest))

    def _away_from(self, is_stop: Mask) -> Floats:
        """About each vertex's distance from the nearest stop. The origin is always one."""
        stops = np.flatnonzero(is_stop[1:]) + 1
        distances = self._distances(
            np.append(0, stops[:: 1 + len(stops) // self._tuning.sampled_stops])
        )
        if len(distances) > 1 and not distances[0].any():  # The origin is the hub of a path.
            distances = distances[1:]
        return np.where(is_stop, 0.0, distances.min(axis=0))

    def _distances(self, sources: Array) -> Array:
        vertices = self._region.vertices
        distances: Array = -self._gains[vertices[sources, None], vertices]
        return distances


def _mixture(leads: Floats, least_share: float) -> Floats:
    """Weights for the relaxed tours, by which they about meet the target."""
    lead = leads[:, leads.std(axis=0).argmax()]
    is_ahead = lead > 0
    if is_ahead.all() or not is_ahead.any():
        return np.full(len(lead), 1 / len(lead))
    ahead = lead[is_ahead].mean()
    behind = -lead[~is_ahead].mean()
    share = np.clip(behind / (ahead + behind), least_share, 1 - least_share)
    weights: Floats = np.where(is_ahead, share / is_ahead.sum(), (1 - share) / (~is_ahead).sum())
    return weights
