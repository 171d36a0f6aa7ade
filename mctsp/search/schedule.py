"""The order of the stages in `solve`, and the work that each may use."""

import math

from mctsp.proof.directions import first_directions
from mctsp.proof.ledger import Ledger
from mctsp.search.driver import Search

# With eps=0, weighted sums go this far before Pareto local search takes over.
_FINEST_SUMS = 0.002
_RESTARTS_PER_ROUND = 16
_IDLE_ROUNDS = 6


def work_budget(n: int, k: int) -> float:
    """What a call without a time limit may spend on each stage of the search."""
    return (8e9 if k <= 3 else 2e9) * min(n / 100, (n / 100) ** 0.75)


def run_stages(search: Search, ledger: Ledger, eps: float, min_ratio: float, timed: bool) -> None:
    """Searches, branches up to `min_ratio`, and with eps=0 goes on searching."""
    graph, archive, control = ledger.graph, ledger.archive, ledger.control
    budget = work_budget(graph.n, graph.k)
    wanted = min(eps, 1 - min_ratio)
    fine = wanted or _FINEST_SUMS
    # Spare time goes to the search only once no proof by branching is waiting for it.
    search.begin(first_directions(graph), fine)
    search.close_gaps(fine, budget, aim=False)
    archive.resolution = max(archive.resolution, wanted / 4)
    search.explore(
        1 - wanted, search.work + (min(budget, 2 * search.work + 1e7) if wanted else budget)
    )
    if wanted:
        archive.resolution = 0
        search.close_gaps(fine, search.work + budget / 2, aim=True)
    if not control.check():
        _branch(search, ledger, min_ratio, explore=not wanted)
    if not eps:
        _refine(search, ledger, math.inf if timed else search.work + budget, timed)
    elif timed and search.work >= budget:
        search.close_gaps(fine, math.inf, aim=True)


def _branch(search: Search, ledger: Ledger, goal: float, explore: bool) -> None:
    for tour in ledger.missed(goal, search.edges_near):
        ledger.archive.add(tour)
        if len(ledger.archive) > search.capacity or 1 - ledger.archive.resolution < goal:
            return
        if explore:
            search.explore(goal, math.inf)


def _refine(search: Search, ledger: Ledger, budget: float, timed: bool) -> None:
    idle, reach = 0, 1.0
    while not ledger.control.check() and ledger.ratio < 1 and search.work < budget:
        added = search.restart(_RESTARTS_PER_ROUND) + search.explore(1, budget, reach)
        idle = 0 if added else idle + 1
        if idle >= _IDLE_ROUNDS and not timed:
            return
