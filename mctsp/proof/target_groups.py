"""Divides targets into groups that are close enough to share one search tree."""

import heapq
from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Array, Floats, Mask
from mctsp.core.constants import BEYOND
from mctsp.core.tuning import Tuning


def group_targets(
    targets: Floats, spans: Floats, width: float, tuning: Tuning, has_optional: bool = False
) -> Iterator[Floats]:
    """The groups, in the order of their first targets. Each is found only when it is asked for.

    With two objectives, a group is at most `width` spans wide. With more, it may be wider.
    """
    if len(targets) == 0:
        return
    finite = np.maximum(targets, -BEYOND)
    most_width = width * (len(spans) - 1) ** 2
    parts: list[tuple[int, Array]] = [(0, np.arange(len(targets)))]  # A heap, by the first row.
    while parts:
        _, rows = heapq.heappop(parts)
        is_lower = _lower_part(finite[rows], spans, most_width, tuning)
        if is_lower is None and has_optional:
            is_lower = _farther_reaching(finite[rows], spans, tuning)
        if is_lower is None:
            yield targets[rows]
            continue
        for half in (rows[is_lower], rows[~is_lower]):
            heapq.heappush(parts, (int(half[0]), half))


def _farther_reaching(targets: Floats, spans: Floats, tuning: Tuning) -> Mask | None:
    """A mask of the targets for short tours that reach much farther than others, or None."""
    for lengths, span in zip(-targets.T, spans, strict=True):
        shortest = lengths.min()
        is_short = shortest > 0 and lengths.max() < tuning.short_target_share * span
        if is_short and lengths.max() > tuning.short_target_factor * shortest:
            is_farther: Mask = lengths > shortest / 2 + lengths.max() / 2
            return is_farther
    return None


def _lower_part(targets: Floats, spans: Floats, most_width: float, tuning: Tuning) -> Mask | None:
    """A mask of the targets to split off, or None if they can all stay in one group."""
    least = targets.min(axis=0)
    greatest = targets.max(axis=0)
    # A linear program clips the gains to its targets, which does not help one far under the others.
    for objective in np.flatnonzero(least > 0).tolist():
        least_allowed = greatest[objective] / tuning.most_target_factor
        is_far_under: Mask = targets[:, objective] < least_allowed
        if is_far_under.any():
            return is_far_under

    with np.errstate(over="ignore"):
        widths = (greatest - least) / spans
    widest = int(widths.argmax())
    if widths[widest] == 0:
        return None
    if widths[widest] <= most_width and len(targets) <= tuning.most_targets_per_tree:
        return None
    middle = greatest[widest] / 2 + least[widest] / 2
    is_lower: Mask = targets[:, widest] < middle
    if not is_lower.any():  # The middle was rounded down to the least.
        is_lower = targets[:, widest] < greatest[widest]
    return is_lower
