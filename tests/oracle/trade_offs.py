"""Random problems with objectives that are no sums, and with optional stops, by brute force.

It shares no code with the package. `check_case(draw(seed, ...))` solves one and judges the front.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

import mctsp

KINDS = ("worst", "finish", "duration", "lateness", "prizes")
OF_TIME = ("finish", "duration", "lateness")
# Floats count as equal within this share of their size, which is far more than their rounding.
TOLERANCE = 1e-11
_FAR_OFFSET = 50  # times the spread of the weights


@dataclass
class Objective:
    kind: str
    sign: int
    weights: object = None
    due: object = None
    amounts: object = None  # the weights of lateness, or the prizes
    of_name: object = None  # the sum whose weights a worst edge has


@dataclass
class Case:
    n: int
    objectives: list
    path: bool = False
    start: object = None
    end: object = None
    symmetric: bool = False
    forbidden: set = field(default_factory=set)
    required: list = field(default_factory=list)
    precedences: list = field(default_factory=list)
    windows: object = None  # earliest, latest, service and travel, as lists
    optional: set = field(default_factory=set)
    at_least: dict = field(default_factory=dict)
    at_most: dict = field(default_factory=dict)

    def problem(self):
        windows = None
        if self.windows is not None:
            earliest, latest, service, travel = self.windows
            windows = mctsp.Windows(earliest, latest, np.array(travel), service)
        rules = {"optional": sorted(self.optional)} if self.optional else {}
        return mctsp.Problem(
            {f"o{i}": _stated(each) for i, each in enumerate(self.objectives)},
            forbidden=sorted(self.forbidden) or None,
            required=self.required or None,
            precedences=self.precedences or None,
            windows=windows,
            **rules,
        )

    def options(self):
        return {
            "sense": ["max" if each.sign > 0 else "min" for each in self.objectives],
            "path": self.path,
            "start": self.start,
            "end": self.end,
            "directed": None if self.symmetric else True,
            "at_least": self.at_least or None,
            "at_most": self.at_most or None,
        }


def _stated(objective):
    if objective.kind == "sum":
        return np.array(objective.weights)
    if objective.kind == "worst":
        return mctsp.Worst(objective.of_name or np.array(objective.weights))
    if objective.kind == "lateness":
        return mctsp.Lateness(objective.due, objective.amounts)
    if objective.kind == "prizes":
        return mctsp.Prizes(objective.amounts)
    return mctsp.Finish() if objective.kind == "finish" else mctsp.Duration()


# The definitions


def legs_of(case, tour):
    if case.path or len(tour) == 1:
        return list(itertools.pairwise(tour))
    return list(itertools.pairwise([*tour, tour[0]]))


def timetable(case, tour, departure):
    """Each stop with the time at which it is served. A closed tour ends with its return."""
    earliest, _, service, travel = case.windows
    stops = [(tour[0], departure)]
    for u, v in itertools.pairwise(tour if case.path else [*tour, tour[0]]):
        leg = 0 if u == v else travel[u][v]
        stops.append((v, max((stops[-1][1] + service[u]) + leg, earliest[v])))
    return stops


def finish_of(case, stops):
    last, time = stops[-1]
    return time + case.windows[2][last] if case.path else time


def duration_of(case, tour, stops):
    """Each wait lets the tour leave later, as far as the slack of the stops before it allows."""
    _, latest, service, travel = case.windows
    waited = 0
    delay = latest[tour[0]] - stops[0][1]
    for (u, before), (v, time) in itertools.pairwise(stops):
        waited += time - ((before + service[u]) + (0 if u == v else travel[u][v]))
        delay = min(delay, waited + latest[v] - time)
    return finish_of(case, stops) - (stops[0][1] + min(delay, waited))


def value_of(case, tour):
    legs = legs_of(case, tour)
    stops = case.windows and timetable(case, tour, case.windows[0][tour[0]])
    value = []
    for each in case.objectives:
        if each.kind == "sum":
            value.append(math.fsum(each.weights[u][v] for u, v in legs))
        elif each.kind == "worst":
            worst_of = min if each.sign > 0 else max
            weights = [each.weights[u][v] for u, v in legs]
            value.append(worst_of(weights) if legs else _best_weight(case, each))
        elif each.kind == "prizes":
            value.append(math.fsum(each.amounts[v] for v in tour))
        elif each.kind == "finish":
            value.append(finish_of(case, stops))
        elif each.kind == "duration":
            value.append(duration_of(case, tour, stops))
        else:
            counted = stops if case.path else stops[1:]
            value.append(sum(each.amounts[v] * max(t - each.due[v], 0) for v, t in counted))
    return value


def _best_weight(case, objective):
    arcs = set(itertools.permutations(range(case.n), 2)) - case.forbidden
    weights = [objective.weights[u][v] for u, v in arcs]
    return (max if objective.sign > 0 else min)(weights, default=0)


def keeps_rules(case, tour):
    """Whether a tour keeps all rules but the limits."""
    skipped = set(range(case.n)) - set(tour)
    if not skipped <= case.optional or len(set(tour)) < len(tour):
        return False
    first = case.start if case.path else case.start or 0
    if first not in (None, tour[0]) or case.end not in (None, tour[-1]):
        return False
    legs = set(legs_of(case, tour))
    either_way = legs | {(v, u) for u, v in legs} if case.symmetric else legs
    if legs & case.forbidden or not set(case.required) <= either_way:
        return False
    for earlier, later in case.precedences:
        if earlier in tour and later in tour and tour.index(earlier) > tour.index(later):
            return False
    if case.windows is None:
        return True
    earliest, latest, _, _ = case.windows
    return all(time <= latest[v] for v, time in timetable(case, tour, earliest[tour[0]]))


def all_tours(case):
    """All tours that keep the rules but for the limits."""
    first = case.start if case.path else case.start or 0
    head = () if first is None else (first,)
    others = [v for v in range(case.n) if v != first]
    fewest = max(len(others) - len(case.optional), 1 - len(head))
    for count in range(fewest, len(others) + 1):
        for rest in itertools.permutations(others, count):
            if keeps_rules(case, head + rest):
                yield head + rest


def within_limits(case, values, slack=0.0):
    """A negative slack also keeps out the values that lie within rounding of a limit."""
    inside = np.ones(len(values), dtype=bool)
    for way, limits in ((1, case.at_least), (-1, case.at_most)):
        for i, limit in limits.items():
            is_single_weight = case.objectives[i].kind == "worst"
            is_exact = is_single_weight or _is_whole(values)
            rounding = 0 if is_exact else slack * (abs(limit) + _size(case, values, i))
            inside &= way * (values[:, i] - limit) >= -rounding
    return inside


def _is_whole(values):
    return bool((values == np.rint(values)).all())


def _size(case, values, i):
    """What the rounding of an objective's values is relative to."""
    objective = case.objectives[i]
    if objective.kind in OF_TIME:
        return abs(np.array(case.windows[0])).max() + abs(values[:, i]).max(initial=0)
    if objective.kind == "prizes":
        return sum(objective.amounts)
    return case.n * abs(np.array(objective.weights)).max()


# Drawing


def draw(seed, kinds=KINDS, optional=False, ordered=None, most_vertices=7):
    """A problem with at least one objective of the `kinds`, if there are any.

    `ordered` says whether it has rules of order. By default it may, and a time always does.
    """
    rng = np.random.default_rng(seed)
    n = int(rng.integers(6, most_vertices + 1) if rng.random() < 0.9 else rng.integers(2, 6))
    case = Case(n, [], path=bool(rng.random() < 0.5), symmetric=bool(rng.random() < 0.5))
    planted = rng.permutation(n).tolist()
    if rng.random() < 0.5:
        case.start = planted[0]
    elif not case.path:
        planted.sort(key=lambda v: v != 0)
    if case.path and rng.random() < 0.5:
        case.end = planted[-1]
    if optional:
        share = rng.choice([0.4, 0.8, 1])
        case.optional = {v for v in range(n) if rng.random() < share} | {planted[n // 2]}
        if rng.random() < 0.5:
            inner = [v for v in planted[1:-1] if v not in case.optional or rng.random() < 0.7]
            planted = [planted[0], *inner, planted[-1]]

    in_floats = rng.random() < 0.4
    chosen = _draw_kinds(rng, kinds)
    needs_windows = any(kind in OF_TIME for kind in chosen)
    if ordered is None:
        ordered = rng.random() < 0.25
    if needs_windows or (ordered and rng.random() < 0.7):
        case.windows = _draw_windows(rng, case, planted, in_floats)
    if (ordered or needs_windows) and rng.random() < 0.3:
        pairs = [sorted(rng.choice(len(planted), 2, replace=False)) for _ in range(3)]
        case.precedences = [(planted[a], planted[b]) for a, b in pairs]
    for kind in chosen:
        case.objectives.append(_draw_objective(rng, case, kind, in_floats))
    _draw_edge_rules(rng, case, planted)
    _draw_limits(rng, case, planted)
    return case


def _draw_kinds(rng, kinds):
    chosen = ["sum"] * int(rng.integers(0 if kinds else 1, 3))
    if kinds:
        chosen += rng.choice(kinds, rng.choice([1, 1, 1, 2, 2, 3])).tolist()
    if "duration" in chosen:
        chosen = ["finish" if kind == "lateness" else kind for kind in chosen]
    return rng.permutation(chosen[:4]).tolist()


def _draw_numbers(rng, shape, in_floats, low=0):
    """Whole numbers with few or many ties, or floats, among them tenths whose sums are rounded."""
    whole = rng.integers(low, rng.choice([3, 10, 100, 10_000]), shape)
    if not in_floats:
        return whole
    return whole * 0.1 if rng.random() < 0.5 else whole + rng.random(shape)


def _draw_matrix(rng, case, in_floats, low=0):
    matrix = _draw_numbers(rng, (case.n, case.n), in_floats, low)
    if case.symmetric:
        matrix = np.triu(matrix) + np.triu(matrix).T
    np.fill_diagonal(matrix, 0)
    return matrix.tolist()


def _draw_windows(rng, case, planted, in_floats):
    """Windows that the planted tour keeps, some of them to the last bit."""
    n = case.n
    travel = _draw_matrix(rng, case, in_floats)
    usual = float(np.mean(travel)) + 1

    def lengths(most):
        drawn = rng.random(n) * most * usual * (rng.random(n) < 0.7)
        return drawn if in_floats else np.floor(drawn)

    service = lengths(rng.choice([0, 0.5, 2])).tolist()
    earliest = (lengths(rng.choice([0, n, 2 * n])) + rng.choice([0, 0, 480, -50, 1.7e9])).tolist()
    case.windows = (earliest, [math.inf] * n, service, travel)
    latest = [math.inf] * n
    slacks = lengths(rng.choice([1, n, 3 * n]))
    share = rng.choice([0, 0.3, 1])
    for v in range(n):
        if v not in planted and rng.random() < share:
            latest[v] = earliest[v] + slacks[v]
    stops = timetable(case, planted, earliest[planted[0]])
    for v, time in stops if case.path else stops[1:]:
        if rng.random() < share:
            latest[v] = time + slacks[v]
    return earliest, latest, service, travel


def _draw_objective(rng, case, kind, in_floats):
    sign = int(rng.choice([-1, -1, 1]))
    if kind in ("sum", "worst"):
        sums = [i for i, each in enumerate(case.objectives) if each.kind == "sum"]
        if kind == "worst" and sums and rng.random() < 0.6:
            weights = case.objectives[sums[0]].weights
            return Objective(kind, sign, weights, of_name=f"o{sums[0]}")
        if case.windows is not None and rng.random() < 0.5:
            return Objective(kind, sign, case.windows[3])
        return Objective(kind, sign, _draw_matrix(rng, case, in_floats, rng.choice([0, 0, 1, -5])))
    if kind == "prizes":
        return Objective(kind, 1, amounts=_draw_numbers(rng, case.n, in_floats).tolist())
    if kind == "lateness":
        earliest, _, _, travel = case.windows
        due = min(earliest) + rng.random(case.n) * case.n * np.mean(travel)
        due = np.where(rng.random(case.n) < 0.8, due if in_floats else np.floor(due), np.inf)
        amounts = _draw_numbers(rng, case.n, in_floats) if rng.random() < 0.5 else np.ones(case.n)
        return Objective(kind, -1, due=due.tolist(), amounts=amounts.tolist())
    return Objective(kind, -1)


def _draw_edge_rules(rng, case, planted):
    legs = legs_of(case, planted)
    if rng.random() < 0.25:
        for u, v in itertools.permutations(range(case.n), 2):
            if rng.random() < 0.15 and (u, v) not in legs and (v, u) not in legs:
                case.forbidden |= {(u, v), (v, u)} if case.symmetric else {(u, v)}
    if rng.random() < 0.15:
        case.required = [legs[rng.integers(len(legs))]]


def _draw_limits(rng, case, planted):
    """Limits that the planted tour just keeps, mostly in the objective's sense."""
    if rng.random() > 0.3:
        return
    for i, value in enumerate(value_of(case, planted)):
        if rng.random() < 0.5:
            is_lower = (case.objectives[i].sign > 0) == (rng.random() < 0.75)
            (case.at_least if is_lower else case.at_most)[i] = value


# Judging


def check_case(case, certify=False, **options):
    """Solves a case, and holds all claims of the front against every tour. Returns the front."""
    tours = list(all_tours(case))
    values = np.array([value_of(case, tour) for tour in tours], float)
    values = values.reshape(len(tours), len(case.objectives))
    counting = values[within_limits(case, values, -TOLERANCE)]
    problem = case.problem()
    try:
        front = mctsp.solve(problem, **case.options(), certify=certify, **options)
    except mctsp.NoTourError as error:
        may_give_up = not error.proven and not options.get("min_ratio")
        assert len(counting) == 0 or may_give_up, error
        return None
    errors = errors_of(case, front, values)
    check_tours(case, front, errors)
    check_claims(case, front, counting, errors)
    check_claims(case, front.thin(2), counting, errors)
    assert front.ratio >= options.get("min_ratio", 0) - 1e-9 or _has_far_offset(case), front
    if certify:
        directed = case.options()["directed"]
        assert mctsp.verify(front, problem, directed=directed) == front.ratio
    return front


def _has_far_offset(case):
    """Whether some weights lie so far below 0 that rounding may hide what tells two tours apart."""
    for objective in case.objectives:
        if objective.weights is not None:
            weights = np.array(objective.weights)[~np.eye(case.n, dtype=bool)]
            if -weights.min() > _FAR_OFFSET * np.ptp(weights):
                return True
    return False


def errors_of(case, front, values):
    """By how much rounding may move each objective's values."""
    if front.values.dtype.kind == "i":
        return np.zeros(len(case.objectives))
    return TOLERANCE * np.array([_size(case, values, i) for i in range(len(case.objectives))])


def check_tours(case, front, errors):
    for tour, value in front:
        assert keeps_rules(case, tuple(tour.tolist())), tour
        assert (abs(value - np.array(value_of(case, tour.tolist()))) <= errors).all(), (tour, value)
    assert within_limits(case, front.values).all()
    gains = front.values * [each.sign for each in case.objectives]
    assert ((gains[:, None] >= gains).all(axis=2).sum(axis=0) == 1).all()


def check_claims(case, front, values, errors):
    signs = np.array([each.sign for each in case.objectives])
    edges = case.n - 1 if case.path else case.n
    zeros = front.offsets * [edges if each.kind == "sum" else 1 for each in case.objectives]
    ours = (front.values - zeros)[None]
    theirs = (values - zeros)[:, None]
    assert (theirs >= -errors).all()
    by_ratio = np.where(signs > 0, ours - front.ratio * theirs, theirs - front.ratio * ours)
    assert (by_ratio >= -errors - 1e-13 * abs(ours)).all(axis=2).any(axis=1).all(), front
    by_margins = signs * (ours - theirs) + front.margins
    assert (by_margins >= -errors).all(axis=2).any(axis=1).all(), front
    directions, limits = front.bounds
    assert (values @ directions.T <= limits + abs(directions) @ errors).all(), front
