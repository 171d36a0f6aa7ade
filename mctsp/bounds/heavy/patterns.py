"""Bounds for graphs where a few edges carry most of the value, which no linear bound can give.

A pattern is a choice of edges for each heavy end. A cover's value is its value on the light graph,
plus the extra gains of its pattern. So the non-dominated patterns and the light graph's cuts bound
all covers. The ends choose independently of each other, which can only loosen that bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.heavy.ends import heavy_ends
from mctsp.bounds.heavy.light_graph import LightGraph
from mctsp.bounds.heavy.pattern_table import ROUNDING, PatternLister
from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_DIVISOR, TINIEST
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules, required_arcs, with_required

# Listing takes about this much work for up to three objectives, and so much per gain of the graph.
_LISTING_WORK = 1e7
_WORK_PER_GAIN = 200
# A query takes this much work, and so much per number that it computes.
_QUERY_WORK = 50_000
_WORK_PER_NUMBER = 3
# No cover's value comes near so many times n of the largest gain.
_BEYOND_ALL_VALUES = 4
# A lead can be huge or infinite. A target is not moved by one of more units than this.
_LONGEST_LEAD = 1e9
# A target is moved past its lead by this share of it, and by so many units more.
_OVERSHOOT_SHARE = 1e-6
_OVERSHOOT_UNITS = 1e-9


def work_of_patterns(graph: Graph) -> float:
    """An estimate of the work that listing the patterns will take."""
    return _LISTING_WORK * max(graph.k - 2, 1) ** 2 + _WORK_PER_GAIN * graph.k * graph.n**2


class Lead(NamedTuple):
    """No cover reaches a target that is raised by more than `distance` units."""

    distance: float
    pattern: int  # This is the pattern that may get so far.


class Subproblem(NamedTuple):
    """The problem that is left once a pattern is chosen."""

    graph: Graph  # The light graph, with the pattern's edges required.
    target: Floats


class Patterns:
    """A graph's patterns and its light graph. They prove nothing if the run ends during listing."""

    def __init__(self, graph: Graph, tuning: Tuning, control: Control) -> None:
        self._graph = graph
        ends = heavy_ends(graph, tuning)
        self._light = LightGraph(graph, ends, tuning, control)
        lister = PatternLister(graph, self._light, tuning, control)
        extras, self._edges = lister.patterns(ends)
        self._extras = np.ascontiguousarray((extras + ROUNDING * abs(extras)).T)
        # Targets and units are cut down to these, so that nothing overflows.
        self._caps = np.array(
            [_BEYOND_ALL_VALUES * graph.n * scale.largest + 1 for scale in graph.scales]
        )
        self.work = self._light.work + lister.work

    def lead(self, target: Floats, units: Floats) -> Lead:
        """How far beyond the target a cover may get. A distance below 0 refutes the target.

        An objective in which the target is -inf sets no condition.
        """
        is_wanted = target > -np.inf
        is_usable = ~self._light.directions[:, ~is_wanted].any(axis=1)
        directions = self._light.directions[is_usable][:, is_wanted]
        bounds = self._light.bounds[is_usable]
        target = np.minimum(target, self._caps)[is_wanted]
        units = np.minimum(units, self._caps)[is_wanted]
        # Raising the target by one unit takes so much of each cut's slack.
        rates = np.maximum(directions @ units, LEAST_DIVISOR)
        # With each pattern, the light graph has to bring this much in each objective.
        needed = (target - ROUNDING * abs(target))[:, None] - self._extras[is_wanted]
        underflow = len(is_wanted) * TINIEST

        def leads(patterns: slice | NDArray[np.intp], cuts: slice) -> Floats:
            """The most units by which these cuts let each of these patterns exceed the target."""
            slacks = bounds[cuts, None] + underflow - directions[cuts] @ needed[:, patterns]
            with np.errstate(over="ignore"):
                least: Floats = (slacks / rates[cuts, None]).min(axis=0, initial=np.inf)
            return least

        # The cuts along the axes rule out nearly all patterns, so only a few need the other cuts.
        everything = slice(None)
        axes = slice(len(target))
        leads_by_axes = leads(everything, axes)
        favourite = np.array([leads_by_axes.argmax()])
        may_beat_favourite = leads_by_axes > leads(favourite, everything)
        candidates = np.append(favourite, np.flatnonzero(may_beat_favourite))
        distances = leads(candidates, everything)
        self.work += _QUERY_WORK + _WORK_PER_NUMBER * (needed.size + len(candidates) * len(bounds))
        return Lead(float(distances.max()), int(candidates[distances.argmax()]))

    def tighten(self, direction: Floats) -> None:
        """Adds a cut on the light graph in this direction."""
        self._light.add_cut(direction)

    def refuted_beyond(self, target: Floats, units: Floats, distance: float) -> Floats | None:
        """A refuted target just past this one's lead, or None if rounding leaves that in doubt."""
        if abs(distance) < _LONGEST_LEAD:
            past = distance + abs(distance) * _OVERSHOOT_SHARE + _OVERSHOOT_UNITS
            with np.errstate(over="ignore"):
                move = past * np.minimum(units, self._caps)
            moved: Floats = target + np.clip(move, -self._caps, self._caps)
            if self.lead(moved, units).distance < 0:
                return moved
        return target if distance < 0 else None

    def subproblem(self, pattern: int, target: Floats) -> Subproblem:
        """Requires as many of a pattern's edges as fit in one tour with the graph's own."""
        graph = self._graph
        light = self._light.graph
        links = with_required(graph.rules.required, self._edges[pattern], graph.n, graph.directed)
        tails, heads = required_arcs(links, graph.directed).T
        extras = (graph.matrices[:, tails, heads] - light.matrices[:, tails, heads]).sum(axis=1)
        if not graph.directed:
            extras = extras / 2  # Each edge is listed in both directions.
        rules = Rules(graph.rules.forbidden, links)
        with_pattern = Graph(light.matrices, graph.directed, light.scales, rules)
        return Subproblem(with_pattern, target - extras)
