"""Searches at a front's weak corners one by one, until each is proven or yields a solution."""

from collections.abc import Callable, Iterator

from mctsp.core.arrays import Floats, Vertices
from mctsp.exact.dp.listing import Listing
from mctsp.exact.tree.target_search import Answer
from mctsp.proof.quality import beyond
from mctsp.proof.state import ProofState


def missed(
    proof: ProofState, goal: float, search: Callable[[Floats, Floats], Answer]
) -> Iterator[Vertices]:
    """Yields solutions that the archive misses, until `goal` is proven or a search gives up.

    `search` is given a corner and its target. Before asking for the next solution, the caller adds
    one that reaches it within `goal`.
    """
    graph, control, gauge = proof.graph, proof.control, proof.by_ratio.gauge
    if proof.update() >= goal or control.check():
        return
    listing = None
    if _is_listed(graph.n, goal, proof.of_covers):
        listing = Listing(graph, proof.of_covers, control)
    corners = proof.by_ratio.corners
    corners.unpark()
    while (weakest := corners.weakest(goal, -1, control)) is not None:
        target = gauge.targets(weakest.corner[None], beyond(goal))
        if listing is None:
            solution, is_decided = search(weakest.corner, target[0])
        else:
            solution, is_decided = listing.find(target[0]), not control.check()
        if solution is None and is_decided:
            proof.refute(target, log=[])  # neither `approximate` nor covers have a certificate
            corners.give_back_proven(weakest.box, goal)
            continue
        corners.give_back(weakest.box, weakest.attempts)
        if solution is None:
            break
        yield solution
    proof.update()
    control.check()


def _is_listed(n: int, goal: float, of_covers: bool) -> bool:
    """Whether listing all solutions once is faster than branching at each corner."""
    return n <= (11 if goal > 0.9 else 9) - of_covers
