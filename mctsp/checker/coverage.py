"""Whether the ratio and the margins follow: each value is covered by the front, or ruled out."""

import math
from fractions import Fraction

import numpy as np

from .facts import Facts
from .records import Array, Claim


def check_coverage(claim: Claim, ticks: Array, facts: Facts, only_rivals: bool) -> None:
    """`ticks` are the front's. A reach is the best value that one of its tours stands for."""
    question, ratio = facts.question, Fraction(claim.ratio)
    by_ratio, by_margins = [], []
    for i, (each, margin) in enumerate(zip(question.objectives, claim.margins, strict=True)):
        base = question.edges * (each.shift - each.offset) / each.tick
        own, everything = ticks[:, i], np.full(len(ticks), question.highest[i], dtype=object)
        if question.tolerance:
            own = own + question.tolerance * each.magnitudes.sizes(each.value(own)) / each.tick
        if each.sign < 0:
            by_ratio.append(base - (base - own) * ratio)
        else:
            by_ratio.append((own + base) / ratio - base if ratio else everything)
        by_margins.append(own + Fraction(margin) / each.tick if margin < np.inf else everything)
    claims = {f"the ratio {claim.ratio!r} does": by_ratio} if ratio else {}
    if ratio < 1:  # otherwise the margins follow from it
        claims[f"the margins {claim.margins.tolist()} do"] = by_margins
    for what, columns in claims.items():
        reaches = np.frompyfunc(math.floor, 1, 1)(np.column_stack(columns))
        if (gap := _gap(reaches, facts, only_rivals)) is not None:
            values = (each.value(gap[i]) for i, each in enumerate(question.objectives))
            shown = [int(x) if x % 1 == 0 and abs(x) < 2**64 else float(x) for x in values]
            raise ValueError(f"{what} not follow: a tour as good as {shown} is not ruled out")


def _gap(reaches: Array, facts: Facts, only_rivals: bool) -> Array | None:
    """A value that is above every reach in some objective, and that a tour might have.

    The reaches divide each axis into cells, whose numbers stand for the values in them.
    """
    levels = [np.unique(column) for column in reaches.T]
    lowest = np.array(facts.question.lowest, dtype=object)

    def cells(rows: Array) -> Array:
        return np.column_stack(list(map(np.searchsorted, levels, rows.T)))

    points = cells(reaches)
    for rival in facts.rivals:
        if not (points >= cells(rival[None])).all(axis=1).any():
            return rival
    boxes = [] if only_rivals else [(cells(lowest[None])[0], np.array([*map(len, levels)]), points)]
    while boxes:
        low, high, points = boxes.pop()
        firsts = [levels[i][cell - 1] + 1 if cell else lowest[i] for i, cell in enumerate(low)]
        corner: Array = np.maximum(np.array(firsts, dtype=object), lowest)
        if facts.excludes(corner):
            continue
        points = points[(points >= low).all(axis=1)]
        if not len(points):
            return corner
        # Any of them would do. What it leaves of the box lies above it in some first objective.
        point = points[np.log1p(np.minimum(points, high) - low).sum(axis=1).argmax()]
        for i in np.flatnonzero(point < high):
            boxes.append((np.where(np.arange(len(low)) == i, point + 1, low), high.copy(), points))
            high[i] = point[i]
    return None
