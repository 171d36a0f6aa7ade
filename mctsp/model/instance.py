"""Turns the user's weights into a graph of gains."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.checker.tolerance import Magnitudes
from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.graph.rules import Rules
from mctsp.graph.scale import FEW_ROUNDINGS, Scale, equal_within
from mctsp.inputs.naming import default_names
from mctsp.inputs.objectives import Definitions, Worst
from mctsp.model.constraints import Constraints
from mctsp.model.forbidden import all_allowed, without_forbidden
from mctsp.model.integers import is_plain, write_gains
from mctsp.model.objectives.times import schedule_of
from mctsp.model.objectives.valuation import Valuation, in_type_of_values, objectives_of
from mctsp.model.order.travel_limit import travel_limits
from mctsp.model.route import Route
from mctsp.model.scaling import gain_of_loop, gains_of, least_measure, scale_of
from mctsp.model.skipping import with_optional
from mctsp.model.survey import Survey, first_block, require_sums_in_range, row_blocks
from mctsp.model.symmetry import (
    Asymmetry,
    asymmetries_of,
    resolve_directed,
    symmetry_loss,
    take_better_directions,
)
from mctsp.model.value_limits import Limit, LimitJudge, in_gains

# Nearly symmetric weights get the faster, undirected search if that costs the ratio at most this
# much, and at most this share of what `min_ratio` leaves.
_AFFORDABLE_LOSS = 1e-4
_AFFORDABLE_SHARE = 1 / 4
# Up to so many vertices, dynamic programming can judge a limit exactly if it sees both directions.
_MOST_FOR_DIRECTIONS = 18
# The graph's ratio is aimed higher by so many times what the way back to the user can cost.
_SYMMETRY_HEADROOM = 3
_HEADROOM_SAFETY = 2

_EXACT_IN_FLOAT32 = 2**24  # a float32 holds every integer up to this
_HALF_OF_INT64 = 2**32  # splits an int64 into two parts that a float64 holds exactly


class Instance:
    """Checked weights, with the sense of each objective and the form of a solution."""

    # Under rules of order on sums alone, this makes the instance that lacks those rules.
    without_order: "Callable[[], Instance] | None" = None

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
        definitions: Definitions = (),
    ) -> None:
        """Checks and surveys the weights, decides whether they are directed, and scales them.

        Args:
            signs: 1 for each objective that is maximised, as all are by default, and else -1.
            names, argument: What errors call the objectives and the weights.
            measured: Whether a ratio will be asked for.
            min_ratio: Nearly symmetric weights stay directed if this is out of reach otherwise.
            constraints: Without any, not even empty ones, an infinite weight is an error.
            definitions: What each objective is, unless all are sums.
        """
        k, n, _ = weights.shape
        names = names or default_names(k)
        signs = signs or [1] * k
        timing = None
        if constraints is not None and constraints.order is not None:
            timing = constraints.order.timing
            if all(definition is None for definition in definitions):
                self.without_order = partial(
                    Instance,
                    weights,
                    signs,
                    directed=directed,
                    path=path,
                    start=start,
                    end=end,
                    min_ratio=min_ratio,
                    constraints=constraints._replace(order=None),
                )
        weights = in_type_of_values(weights, definitions, timing)
        if constraints is None:
            constraints = Constraints()
            allowed = all_allowed(weights, names, argument)
        else:
            forbidden = constraints.forbidden
            allowed = without_forbidden(weights, signs, names, forbidden, one_way=bool(directed))
        weights = allowed.weights
        surveys = allowed.surveys
        route = Route(n, False, path, start, end)
        route = with_optional(route, constraints.optional, constraints.required)
        if route.optional is not None:
            for i, definition in enumerate(definitions or [None] * k):
                if definition is None:
                    surveys[i] = surveys[i].with_loops()
        require_sums_in_range(surveys, route.edges, names, argument)

        asymmetries = None if allowed.one_way else asymmetries_of(weights, surveys)
        symmetric = asymmetries is not None
        constraints = constraints.for_weights(allowed.forbidden, symmetric)
        worst = [i for i, definition in enumerate(definitions) if isinstance(definition, Worst)]
        loss = symmetry_loss(asymmetries, surveys, route, worst) if asymmetries else 0.0
        if asymmetries is not None and directed is None:
            symmetric = _may_symmetrise(asymmetries, loss, constraints, n, min_ratio)
        is_directed = resolve_directed(symmetric, directed, argument)
        route = route._replace(directed=is_directed or constraints.order is not None)

        others = objectives_of(definitions, weights, surveys, signs, route, timing)
        scales = []
        for i, (matrix, survey, sign) in enumerate(zip(weights, surveys, signs, strict=True)):
            if i in others:
                scales.append(others[i].scale)
            else:
                scales.append(scale_of(matrix, survey, sign, route, measured))
        self._set_up(Valuation(weights, route, others), constraints, surveys, scales)
        if asymmetries and not route.directed:
            gaps = np.array([asymmetry.absolute for asymmetry in asymmetries])
            self.is_symmetrised = bool(gaps.any())
            self.symmetry_loss = loss
            self.symmetry_gaps = gaps * self.terms * (1 + FEW_ROUNDINGS)

    def _set_up(
        self,
        valuation: Valuation,
        constraints: Constraints,
        surveys: list[Survey],
        scales: list[Scale],
    ) -> None:
        """Sets the fields, as for weights whose two directions the graph holds exactly."""
        weights, route, others = valuation
        self.valuation = valuation
        self.weights = weights
        self.route = route
        self.others = others  # the objectives that are no sums over edges
        # How many weights each objective adds up. Any other value counts as one.
        self.terms = [1 if i in others else route.edges for i in range(len(scales))]
        self.constraints = constraints
        self.surveys = surveys
        self.scales = scales
        self.k = len(scales)
        self.n = route.n
        self.signs = np.array([scale.sign for scale in scales])
        self.integral: bool = weights.dtype.kind != "f"
        self.dtype = np.int64 if self.integral else np.float64  # of values
        self.tolerance = equal_within(self.n, self.k)
        self.ordered_rules: Rules | None = None  # set by the caller, as they take a while to find
        # Whether the graph has one gain for two directions that differ.
        self.is_symmetrised = False
        self.symmetry_loss = 0.0  # the share of the ratio that this costs
        self.symmetry_gaps = np.zeros(self.k)  # how much worse than in the graph a value can be

    @property
    def offsets(self) -> NDArray[Any]:
        """The weight that ratios measure from, in each objective."""
        return np.array([scale.offset for scale in self.scales], dtype=self.dtype)

    @property
    def gains_give_values(self) -> bool:
        """Whether undoing the scales gives the very sums of the user's weights.

        A tour then has one value in every run, so that a value can be the next run's limit.
        """
        if self.is_symmetrised or self.has_rounded_limit or self.others:
            return False
        return all(map(self._is_lossless, self.scales))

    def _is_lossless(self, scale: Scale) -> bool:
        if scale.exact:
            return True
        # Floats keep their digits if they are only multiplied by a power of two.
        return not self.integral and scale.unit <= 1 and scale.shift == 0

    @property
    def has_rounded_limit(self) -> bool:
        """Whether there is a limit on an objective whose sums of gains are not exact."""
        return any(self._is_rounded(limit.objective) for limit in self.constraints.limits)

    def _is_rounded(self, objective: int) -> bool:
        scale = self.scales[objective]
        if scale.kind == Kind.WORST:  # Its value is a single gain.
            return self.is_symmetrised or not self._is_lossless(scale)
        return not scale.exact

    @property
    def best_weights(self) -> tuple[float, ...]:
        """The weight of each objective's best allowed edge, or the best value of another kind."""
        return tuple(map(self._best_weight, range(self.k)))

    def _best_weight(self, objective: int) -> float:
        if objective in self.others:
            best: float = self.dtype(self.others[objective].best).item()
            return best
        weight: float = self.surveys[objective].best(self.scales[objective].sign)
        return weight

    def magnitudes(self, objective: int) -> Magnitudes:
        """What the tolerance for equal sums depends on, in one objective."""
        if objective in self.others:
            return self.others[objective].magnitudes
        survey = self.surveys[objective]
        sign = self.scales[objective].sign
        return Magnitudes.of(
            float(survey.low), float(survey.high), sign, survey.row_bests(sign), self.route.edges
        )

    def graph(self) -> Graph:
        """The one copy of the weights that a run makes: float32 where that loses nothing."""
        size = self.route.graph_size
        dtype = np.float32 if all(map(self._fits_float32, self.scales)) else np.float64
        gains = np.zeros((self.k, size, size), dtype)
        for i, plane in enumerate(gains):
            if i in self.others:
                self.others[i].write_gains(plane)
            else:
                self._write_gains(self.weights[i], self.scales[i], plane)
            if self.is_symmetrised:
                take_better_directions(plane)
        return Graph(gains, self.route.directed, self.scales, self._rules())

    def _fits_float32(self, scale: Scale) -> bool:
        if scale.exact:
            halves = 2 if scale.kind == Kind.PRIZES else 1
            return halves * scale.largest <= _EXACT_IN_FLOAT32
        if scale.kind not in (Kind.SUM, Kind.WORST):
            return False
        has_short_floats = not self.integral and self.weights.dtype.itemsize <= 4
        return has_short_floats and scale.shift == 0 and scale.unit == 1

    def _write_gains(self, matrix: NDArray[Any], scale: Scale, gains: NDArray[Any]) -> None:
        """Fills the graph's matrix for one objective."""
        is_only_shifted = scale.unit == 1 and not self.route.merges_ends
        if gains.dtype == np.float32 and is_plain(matrix) and is_only_shifted:
            write_gains(matrix, int(scale.shift), scale.sign, gains)
        else:
            for rows, block in row_blocks(matrix):
                self.route.place(gains, rows, gains_of(block, scale))
        loop = 0 if self.route.optional is None else gain_of_loop(scale, self.dtype)
        self.route.close(gains, loop)

    def split_gains(self) -> Floats | None:
        """The weights on the graph's arcs as two floats each, as `WidePaths` takes them.

        None where the graph has one weight for two directions that differ, not only sums, or
        optional stops.
        """
        if self.is_symmetrised or self.others or self.route.optional is not None:
            return None
        size = self.route.graph_size
        split_gains = np.zeros((size, size, self.k, 2))
        for i, (matrix, sign) in enumerate(zip(self.weights, self.signs.tolist(), strict=True)):
            if self.integral:
                whole = matrix.astype(np.int64)
                low_half = whole % _HALF_OF_INT64
                parts = [whole - low_half, low_half]
            else:
                parts = [first_block(matrix)]
            for j, part in enumerate(parts):
                plane = split_gains[:, :, i, j]
                self.route.place(plane, slice(None), part * float(sign))
                self.route.close(plane)
        return split_gains.reshape(size, size, -1)

    def _rules(self) -> Rules:
        """The graph's rules on edges and on order, with the limits in gains."""
        rules = self.ordered_rules
        if rules is None:
            rules = self.constraints.edge_rules(self.route)
        order = self.constraints.order
        if rules.order is not None and order is not None and order.timing is not None:
            schedule = schedule_of(self.others, self.scales, order.timing, self.route, rules.order)
            rules = rules._replace(schedule=schedule)
        limits = self.constraints.limits
        implied = self._implied_limits(rules)
        if not limits and not implied:
            return rules
        at_least, at_most = self._in_gains(limits)
        implied_least, _ = self._in_gains(implied)
        rules = rules._replace(at_least=np.maximum(at_least, implied_least), at_most=at_most)
        if self.has_rounded_limit:
            sure_least, sure_most = self._in_gains(limits, sure=True)
            judge = LimitJudge(self.valuation, limits, sure_least, sure_most)
            rules = rules._replace(judge=judge)
        return rules

    def _in_gains(self, limits: Sequence[Limit], sure: bool = False) -> tuple[Floats, Floats]:
        return in_gains(limits, self.scales, self.terms, self.symmetry_gaps, sure=sure)

    def _implied_limits(self, rules: Rules) -> list[Limit]:
        """The limits that windows imply. A single objective gets a better one from any tour."""
        order = self.constraints.order
        if order is None or order.timing is None or self.k == 1:
            return []
        if self.route.optional is not None:  # The bounds for such tours know the time anyway.
            return []
        forbidden = self.constraints.forbidden
        limits = travel_limits(self.weights, self.signs.tolist(), forbidden, order.timing, rules)
        return [limit for limit in limits if limit.objective not in self.others]

    def graph_ratio(self, ratio: float) -> float:
        """What to prove in the graph, so that `ratio` is left of it in the user's numbers."""
        headroom = _SYMMETRY_HEADROOM * self.symmetry_loss
        for survey, scale in zip(self.surveys, self.scales, strict=True):
            if scale.kind == Kind.SUM and not scale.exact and not self.integral:
                # Tours whose values round to the same floats are returned as one.
                rounding = FEW_ROUNDINGS * self.route.edges * -scale.offset
                least = least_measure(survey, scale.offset, self.route)
                if rounding > self.tolerance * least > 0:
                    headroom += rounding / least
        if not headroom:
            return ratio
        halfway_to_one = (1 + ratio) / 2
        return min(ratio * (1 + _HEADROOM_SAFETY * headroom), halfway_to_one)


def _may_symmetrise(
    asymmetries: list[Asymmetry],
    loss: float,
    constraints: Constraints,
    n: int,
    min_ratio: float | None,
) -> bool:
    """Whether weights that are symmetric up to rounding get an undirected graph by default."""
    if constraints.required is not None:
        return True  # only an undirected graph can require an edge without choosing its direction
    is_rounded = any(asymmetry.absolute for asymmetry in asymmetries)
    if is_rounded and constraints.limits and n <= _MOST_FOR_DIRECTIONS:
        return False
    if min_ratio is None:
        return True
    return loss <= min(_AFFORDABLE_LOSS, (1 - min_ratio) * _AFFORDABLE_SHARE)
