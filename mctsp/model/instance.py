"""The way in: the user's weights become a graph of gains."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.checker.tolerance import Magnitudes
from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules
from mctsp.graph.scale import EPSILON, Scale, equal_within
from mctsp.inputs.naming import default_names
from mctsp.model.constraints import Constraints
from mctsp.model.forbidden import Allowed, without_forbidden
from mctsp.model.integers import is_plain, write_gains
from mctsp.model.order.travel_limit import travel_limits
from mctsp.model.route import Route
from mctsp.model.scaling import gains_of, least_measure, scale_of
from mctsp.model.survey import Survey, require_sums_in_range, row_blocks, survey
from mctsp.model.symmetry import Asymmetry, resolve_directed, rounding_of, tiles
from mctsp.model.value_limits import Limit, LimitJudge, in_gains

# The most that a ratio pays for the faster, undirected search on nearly symmetric weights.
_AFFORDABLE_LOSS = 1e-4
# Up to so many vertices, dynamic programming can judge a limit exactly if it sees both directions.
_MOST_FOR_DIRECTIONS = 18


class Instance:
    """Checked weights, with the sense of each objective and the form of a solution."""

    def __init__(
        self,
        weights: NDArray[Any],
        signs: Sequence[int] | None = None,
        *,
        names: Sequence[str] | None = None,
        directed: bool | None = None,
        path: bool = False,
        start: int | None = None,
        end: int | None = None,
        argument: str = "weights",
        measured: bool = True,
        min_ratio: float | None = None,
        constraints: Constraints | None = None,
    ) -> None:
        """`measured=False` says that no ratio will be asked for.

        `names` and `argument` are what errors call the objectives and the weights. With a
        `min_ratio`, nearly symmetric weights stay directed if it would be out of reach otherwise.
        Without `constraints`, even empty ones, an infinite weight is an error.
        """
        names, n = names or default_names(len(weights)), weights.shape[1]
        signs = signs or [1] * len(weights)
        if constraints is None:
            allowed = Allowed(weights, survey(weights, names, argument))
        else:
            forbidden = constraints.forbidden
            allowed = without_forbidden(weights, signs, names, forbidden, one_way=bool(directed))
        weights, surveys = allowed.weights, allowed.surveys
        route = Route(n, False, path, start, end)
        require_sums_in_range(surveys, route.edges, names, argument)

        asymmetries = None if allowed.one_way else rounding_of(weights, surveys)
        symmetric = asymmetries is not None
        constraints = (constraints or Constraints()).for_graph(allowed.forbidden, symmetric)
        loss = _symmetry_loss(asymmetries, surveys, route) if asymmetries else 0.0
        affordable = min_ratio is None or loss <= min(_AFFORDABLE_LOSS, (1 - min_ratio) / 4)
        if constraints.limits and n <= _MOST_FOR_DIRECTIONS:
            affordable &= not any(found.absolute for found in asymmetries or [])
        # Only an undirected graph can require an edge without choosing its direction.
        affordable |= constraints.required is not None or directed is not None
        is_directed = resolve_directed(symmetric and affordable, directed, argument)
        route = route._replace(directed=is_directed or constraints.order is not None)

        scales = [
            scale_of(matrix, facts, sign, route, measured)
            for matrix, facts, sign in zip(weights, surveys, signs, strict=True)
        ]
        self._set_up(
            weights=weights, route=route, constraints=constraints, surveys=surveys, scales=scales
        )
        if asymmetries and not route.directed:
            gaps = np.array([found.absolute for found in asymmetries])
            self.rounded, self.symmetry_loss = bool(gaps.any()), loss
            self.symmetry_gaps = gaps * route.edges * (1 + 4 * EPSILON)

    def _set_up(
        self,
        *,
        weights: Any,
        route: Route,
        constraints: Constraints,
        surveys: list[Survey],
        scales: list[Scale],
    ) -> None:
        """Sets the fields, as for weights whose two directions the graph holds exactly."""
        self.weights, self.route, self.constraints = weights, route, constraints
        self.surveys, self.scales = surveys, scales
        self.k, self.n = len(scales), route.n
        self.signs = np.array([scale.sign for scale in scales])
        self.integral: bool = weights.dtype.kind != "f"
        self.dtype = np.int64 if self.integral else np.float64  # of values
        self.tolerance = equal_within(self.n, self.k)
        self.ordered_rules: Rules | None = None  # set by the caller, as they take a while to find
        self.rounded = False  # whether the graph has one gain for two weights that differ
        self.symmetry_loss = 0.0  # the share of the ratio that this costs
        self.symmetry_gaps = np.zeros(self.k)  # how much worse than in the graph a value can be

    @property
    def offsets(self) -> NDArray[Any]:
        return np.array([scale.offset for scale in self.scales], dtype=self.dtype)

    @property
    def gains_give_values(self) -> bool:
        """Whether undoing the scales gives the very sums of the user's weights.

        A tour then has one value in every run, so that a value can be the next run's limit.
        """
        if self.rounded or self.has_rounded_limit:
            return False
        return all(
            scale.exact or (not self.integral and scale.unit <= 1 and scale.shift == 0)
            for scale in self.scales
        )

    @property
    def has_rounded_limit(self) -> bool:
        return any(not self.scales[limit.objective].exact for limit in self.constraints.limits)

    @property
    def best_weights(self) -> tuple[float, ...]:
        """The weight of each objective's best allowed edge."""
        pairs = zip(self.surveys, self.signs, strict=True)
        return tuple(facts.high if sign > 0 else facts.low for facts, sign in pairs)

    def magnitudes(self, objective: int) -> Magnitudes:
        facts, sign = self.surveys[objective], self.scales[objective].sign
        row_bests = facts.row_highs if sign > 0 else facts.row_lows
        return Magnitudes.of(float(facts.low), float(facts.high), sign, row_bests, self.route.edges)

    def graph(self) -> Graph:
        """The one copy of the weights that a run makes: float32 where that loses nothing."""
        weights, size = self.weights, self.route.graph_size
        short_floats = not self.integral and weights.dtype.itemsize <= 4
        narrow = all(
            scale.largest <= 2**24
            if scale.exact
            else short_floats and scale.shift == 0 and scale.unit == 1
            for scale in self.scales
        )
        gains = np.zeros((self.k, size, size), np.float32 if narrow else np.float64)
        for matrix, scale, plane in zip(weights, self.scales, gains, strict=True):
            if narrow and is_plain(matrix) and scale.unit == 1 and size >= self.n:
                write_gains(matrix, int(scale.shift), scale.sign, plane)
            else:
                for rows, block in row_blocks(matrix):
                    self.route.place(plane, rows, gains_of(block, scale))
            self.route.close(plane)
            # The better of the two directions keeps every bound valid for the true weights.
            if self.rounded:
                for rows, columns in tiles(size):
                    better = np.maximum(plane[rows, columns], plane[columns, rows].T)
                    plane[rows, columns], plane[columns, rows] = better, better.T
        return Graph(gains, self.route.directed, self.scales, self._rules())

    def split_gains(self) -> Floats | None:
        """The weights on the graph's arcs as two floats each, as `WidePaths` takes them.

        None where the graph has one weight for two directions that differ.
        """
        if self.rounded:
            return None
        size = self.route.graph_size
        split_gains = np.zeros((size, size, self.k, 2))
        for i, (matrix, sign) in enumerate(zip(self.weights, self.signs.tolist(), strict=True)):
            if self.integral:
                rest = matrix.astype(np.int64) % 2**32
                parts = [matrix.astype(np.int64) - rest, rest]
            else:
                parts = [next(row_blocks(matrix))[1]]
            for j, part in enumerate(parts):
                self.route.place(split_gains[:, :, i, j], slice(None), part * float(sign))
                self.route.close(split_gains[:, :, i, j])
        return split_gains.reshape(size, size, -1)

    def _rules(self) -> Rules:
        rules = self.ordered_rules or self.constraints.edge_rules(self.route)
        limits, implied = self.constraints.limits, self._implied_limits(rules)
        if not limits and not implied:
            return rules
        units = self.scales, self.route.edges, self.symmetry_gaps
        at_least, at_most = in_gains(limits, *units)
        at_least = np.maximum(at_least, in_gains(implied, *units)[0])
        if self.has_rounded_limit:
            sure = in_gains(limits, *units, room=-1)
            rules = rules._replace(judge=LimitJudge(self.weights, self.route, limits, *sure))
        return rules._replace(at_least=at_least, at_most=at_most)

    def _implied_limits(self, rules: Rules) -> list[Limit]:
        """With one objective, any tour is a better limit."""
        order, forbidden = self.constraints.order, self.constraints.forbidden
        if order is None or order.timing is None or self.k == 1:
            return []
        return [*travel_limits(self.weights, self.signs.tolist(), forbidden, order.timing, rules)]

    def graph_ratio(self, ratio: float) -> float:
        """What to prove in the graph, so that `ratio` is left of it in the user's numbers."""
        headroom = 3 * self.symmetry_loss
        for facts, scale in zip(self.surveys, self.scales, strict=True):
            if not scale.exact and not self.integral:
                # Tours whose values round to the same floats are returned as one.
                rounding = 4 * EPSILON * self.route.edges * -scale.offset
                least = least_measure(facts, scale.offset, self.route)
                if rounding > self.tolerance * least > 0:
                    headroom += rounding / least
        return min(ratio * (1 + 2 * headroom), (1 + ratio) / 2) if headroom else ratio


def _symmetry_loss(asymmetries: list[Asymmetry], surveys: list[Survey], route: Route) -> float:
    """The share of a measure that taking each edge's better direction can hide."""
    unpaid, losses = equal_within(route.n, len(surveys)) / 4, [0.0]
    for asymmetry, facts in zip(asymmetries, surveys, strict=True):
        if not asymmetry.absolute:
            continue
        gap, least = (
            route.edges * asymmetry.absolute,
            least_measure(facts, min(facts.low, 0), route),
        )
        loss = min(asymmetry.relative, gap / least if least else 1)
        # It is free where it is rounding to the sums themselves too, however far off the offset is.
        smallest = max(least_measure(facts, 0, route), route.edges * min(-facts.low, facts.high))
        unseen = gap <= unpaid * smallest or asymmetry.of_size <= unpaid
        if loss > unpaid or not unseen:
            losses.append(loss + 4 * EPSILON)
    return max(losses)
