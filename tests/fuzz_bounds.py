"""Makes small graphs use the bounds that only larger ones need, and that no certificate has.

Each of these leaves a run hardly any search. Its front then misses tours, so that a target which is
wrongly refuted shows in the ratio.
"""

from contextlib import contextmanager, nullcontext
from unittest import mock

from methods import branching, countdown, tuned, using

from mctsp.plan.methods.batches import Lots
from mctsp.plan.methods.regions import MoatsInRegions
from mctsp.plan.methods.timing import GridRoutes, ImpliedDeadlines, PricedRoutes

_WITHOUT_HELP = {
    "unpruned_extension_share": 0,
    "first_beam_width": 1,
    "polishing_moves_per_vertex": 0,
    "budget_for_order": 1e8,
}
_MOST_POLLS = 3000  # Few of these runs ask more often whether they have to stop.


@contextmanager
def by_routes(rng):
    """Vertices often remember little, and the beam is often too narrow to prove anything."""
    numbers = {
        "run_work_per_route_arc": 0,
        "run_work_in_passes": 1,
        "first_remembered": int(rng.integers(3)),
        "most_remembered": int(rng.choice([0, 14])),
        "route_steps": int(rng.choice([5, 30])),
        "first_aimed_paths": int(rng.choice([1, 10_000])),
    }
    with tuned(**_WITHOUT_HELP, **numbers), using(PricedRoutes):
        yield


@contextmanager
def by_deadlines(rng):
    width = int(rng.choice([1, 16]))
    with tuned(**_WITHOUT_HELP, first_deadline_width=width), using(ImpliedDeadlines):
        yield


@contextmanager
def by_grid(rng):
    """A short horizon leaves much of a tour to the last cell."""
    numbers = {
        "run_work_in_levels": 0,
        "grid_levels": 2,
        "grid_horizon": float(rng.choice([0.6, 1.1])),
        "exact_cells_per_vertex": int(rng.choice([2, 100])),
        "most_grid_states": 2**18,
    }
    with tuned(**_WITHOUT_HELP, **numbers), using(GridRoutes):
        yield


@contextmanager
def by_lots(rng):
    """Even a single job counts as a family."""
    numbers = {
        "least_jobs_per_family": 0.5,
        "lot_periods": int(rng.choice([2, 8, 24])),
        "lot_steps": 100,
        "most_lot_share": 10,
    }
    with (
        tuned(**_WITHOUT_HELP, **numbers),
        using(Lots),
        mock.patch("mctsp.model.order.families._LEAST_TWIN_SHARE", 0),
    ):
        yield


@contextmanager
def without_order(rng):
    """The run without the rules enumerates or branches."""
    numbers = {
        "unordered_from_vertices": 0,
        "share_before_unordered": 0,
        "share_after_unordered": 0,
        "extends_all_paths": False,
    }
    with tuned(**_WITHOUT_HELP, **numbers), branching() if rng.random() < 0.5 else nullcontext():
        yield


@contextmanager
def by_moats(rng):
    numbers = {
        "work_before_regions": 0,
        "least_budget_with_optional": 3e7,
        "scouting_share": float(rng.choice([0, 0.1])),
        "moat_neighbours": int(rng.choice([1, 6])),
    }
    with tuned(**numbers), branching(), using(MoatsInRegions):
        yield


@contextmanager
def by_walks(rng):
    """Attempts fail until the run has worked on its prices for a while."""
    numbers = {
        "most_first_selection_vertices": 0,
        "budget_for_order": 3e8,
        "serving_share": float(rng.choice([0, 0.05])),
        "selecting_wait_share": 0,
        "least_attempt_work": 1,
        "attempt_share": 3e-4,
        "day_beam_share": 0,
        "least_walk_searches": 0,
        "ascent_steps": 10,
        "most_walks": 10_000,
        "walk_memory": int(rng.choice([0, 2, 6])),
        "day_ticks": int(rng.choice([256, 8192])),
    }
    with tuned(**numbers), using():
        yield


def sometimes_stopped(rng):
    """Stops a quarter of the runs at some point."""
    if rng.random() < 0.75:
        return nullcontext()
    polls = int(_MOST_POLLS ** rng.uniform(0.5, 1))
    return mock.patch("mctsp.api.solve.Control", countdown(polls))
