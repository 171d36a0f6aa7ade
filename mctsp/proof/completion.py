"""Searches at a front's weak corners one by one, until each is proven or yields a solution."""

from collections.abc import Callable, Iterator

from mctsp.core.arrays import Floats, Vertices
from mctsp.exact.dp.listing import Listing
from mctsp.exact.tree.target_search import Answer
from mctsp.proof.quality import padded_goal
from mctsp.proof.state import ProofState

_UNLIMITED_SPLITS = -1  # makes sure that no solution in the archive dominates the corner found
# Up to so many vertices, listing all tours once is faster than branching at each corner.
_MOST_LISTED = 9
# A high goal has more corners to branch at, so listing pays for longer.
_HIGH_GOAL = 0.9
_MOST_LISTED_FOR_HIGH_GOAL = 11


def missed(
    proof: ProofState,
    goal: float,
    search: Callable[[Floats, Floats], Answer],
    may_list: bool = True,
) -> Iterator[Vertices]:
    """Yields solutions that the archive misses, until `goal` is proven or a search gives up.

    `search` is given a corner and its target. With `may_list`, a list of all solutions takes its
    place on a small graph. Before asking for the next solution, the caller has to add one to the
    archive that comes within the ratio `goal` of the last.
    """
    control = proof.control
    if proof.update() >= goal or control.check():
        return
    if may_list and proof.graph.n <= _most_listed(goal, proof.of_covers):
        search = _search_by_listing(proof)
    corners = proof.by_ratio.corners
    corners.unpark()
    while (weakest := corners.weakest(goal, _UNLIMITED_SPLITS, control)) is not None:
        targets = proof.by_ratio.gauge.targets(weakest.corner[None], padded_goal(goal))
        solution, is_decided = search(weakest.corner, targets[0])
        if solution is None and is_decided:
            # The log is empty, since neither `approximate` nor `cover_front` has a certificate.
            proof.refute(targets, log=[])
            corners.give_back_proven(weakest.box, goal)
            continue
        corners.give_back(weakest.box, weakest.attempts)
        if solution is None:
            break
        yield solution
    proof.update()
    control.check()


def _most_listed(goal: float, of_covers: bool) -> int:
    """The most vertices for which listing all solutions is faster than branching."""
    for_tours = _MOST_LISTED_FOR_HIGH_GOAL if goal > _HIGH_GOAL else _MOST_LISTED
    # A graph has about as many covers as one with a further vertex has tours.
    return for_tours - 1 if of_covers else for_tours


def _search_by_listing(proof: ProofState) -> Callable[[Floats, Floats], Answer]:
    listing = Listing(proof.graph, proof.of_covers, proof.control)

    def look_up(corner: Floats, target: Floats) -> Answer:
        solution = listing.find(target)
        return Answer(solution, is_decided=not proof.control.check())

    return look_up
