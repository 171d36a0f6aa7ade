"""Branches at a front's weak corners one by one, until each is proven or yields a solution."""

from collections.abc import Callable, Iterator

from mctsp.core.arrays import Floats, Vertices
from mctsp.exact.dp.listing import Listing
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import TargetSearch
from mctsp.proof.quality import beyond
from mctsp.proof.state import ProofState


def missed(
    proof: ProofState, goal: float, edges_near: Callable[[Floats], Basis], strict: bool = True
) -> Iterator[Vertices]:
    """Yields solutions that the archive misses by more than `goal`, until that is proven.

    Before asking for the next, the caller adds one that reaches it within `goal`. Unless
    `strict`, one that is missed by less may be yielded, which is far easier to find near a bound.
    """
    graph, control, gauge = proof.graph, proof.control, proof.by_ratio.gauge
    if proof.update() >= goal or control.check():
        return
    target_search: Listing | TargetSearch
    if _is_listed(graph.n, goal, proof.of_covers):
        target_search = Listing(graph, proof.of_covers, control)
    else:
        target_search = TargetSearch(graph, gauge, proof.of_covers, control)
    corners = proof.by_ratio.corners
    corners.unpark()
    while (weakest := corners.weakest(goal, -1, control)) is not None:
        target = gauge.targets(weakest.corner[None], beyond(goal))
        edges = edges_near(weakest.corner)
        if strict or goal == 1 or isinstance(target_search, Listing):
            solution = target_search.find(target[0], edges)
        else:
            easier = gauge.targets(weakest.corner[None], (1 + beyond(goal)) / 2)
            solution = target_search.find_either(target[0], easier[0], edges)
        if solution is None and not control.check():
            proof.refute(target, log=[])  # neither `approximate` nor covers have a certificate
            corners.give_back_proven(weakest.box, goal)
        else:
            corners.give_back(weakest.box, weakest.attempts)
        if solution is not None:
            yield solution
    proof.update()
    control.check()


def _is_listed(n: int, goal: float, of_covers: bool) -> bool:
    """Whether listing all solutions once is faster than branching at each corner."""
    return n <= (11 if goal > 0.9 else 9) - of_covers
