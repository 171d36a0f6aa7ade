"""Branches at a ledger's weak corners one by one, until each is proven or yields a solution."""

from collections.abc import Callable, Iterator

from mctsp.branching.basis import Basis
from mctsp.branching.listing import Listing
from mctsp.branching.witness import Witnesses
from mctsp.core.arrays import Floats, Vertices
from mctsp.proof.ledger import Ledger
from mctsp.proof.standing import beyond


def missed(
    ledger: Ledger, goal: float, edges_near: Callable[[Floats], Basis], strict: bool = True
) -> Iterator[Vertices]:
    """Yields solutions that the archive misses by more than `goal`, until that is proven.

    Before asking for the next, the caller adds one that reaches it within `goal`. Unless
    `strict`, one that is missed by less may be yielded, which is far easier to find near a bound.
    """
    graph, control, gauge = ledger.graph, ledger.control, ledger.by_ratio.gauge
    if ledger.update() >= goal or control.check():
        return
    witnesses: Listing | Witnesses
    if _is_listed(graph.n, goal, ledger.of_covers):
        witnesses = Listing(graph, ledger.of_covers, control)
    else:
        witnesses = Witnesses(graph, gauge, ledger.of_covers, control)
    corners = ledger.by_ratio.corners
    corners.unpark()
    while (weakest := corners.weakest(goal, -1, control)) is not None:
        target = gauge.targets(weakest.corner[None], beyond(goal))
        edges = edges_near(weakest.corner)
        if strict or goal == 1 or isinstance(witnesses, Listing):
            solution = witnesses.find(target[0], edges)
        else:
            easier = gauge.targets(weakest.corner[None], (1 + beyond(goal)) / 2)
            solution = witnesses.find_either(target[0], easier[0], edges)
        if solution is None and not control.check():
            ledger.refute(target, log=[])  # neither `approximate` nor covers have a certificate
            corners.settle(weakest.box, goal)
        else:
            corners.give_back(weakest.box, weakest.attempts)
        if solution is not None:
            yield solution
    ledger.update()
    control.check()


def _is_listed(n: int, goal: float, of_covers: bool) -> bool:
    """Whether listing all solutions once is faster than branching at each corner."""
    return n <= (11 if goal > 0.9 else 9) - of_covers
