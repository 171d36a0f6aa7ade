"""Whether some edges are joined too weakly to hold a cycle through all vertices."""

import numpy as np

from .records import Array


def cannot_hold_a_tour(allowed: Array) -> bool:
    """A tour leads everywhere, joins the rest if a vertex is removed, and is an assignment."""
    if not (_reaches_all(allowed) and _reaches_all(allowed.T)):
        return True
    return _has_cut_vertex(allowed | allowed.T) or not _has_assignment(allowed)


def _has_assignment(arcs: Array) -> bool:
    """Whether each vertex can have a successor of its own, by a search for augmenting paths."""
    n = len(arcs)
    tail_of = np.full(n, -1)
    head_of = np.full(n, -1)
    for first in range(n):
        reached_from = np.full(n, -1)
        tails = np.array([first])
        while not (tail_of[reached_from >= 0] < 0).any():
            heads = np.flatnonzero(arcs[tails].any(axis=0) & (reached_from < 0))
            if len(heads) == 0:
                return False
            reached_from[heads] = tails[arcs[tails][:, heads].argmax(axis=0)]
            tails = tail_of[heads]
        head = int(((reached_from >= 0) & (tail_of < 0)).argmax())
        while head >= 0:
            tail = reached_from[head]
            given_up = int(head_of[tail])
            tail_of[head] = tail
            head_of[tail] = head
            head = given_up
    return True


def _reaches_all(arcs: Array) -> bool:
    is_reached = np.arange(len(arcs)) == 0
    newest = is_reached
    while newest.any():
        newest = arcs[newest].any(axis=0) & ~is_reached
        is_reached = is_reached | newest
    return bool(is_reached.all())


def _has_cut_vertex(edges: Array) -> bool:
    """Whether some subtree of a depth-first search has no edge that leads above its parent."""
    n = len(edges)
    depths = np.full(n, n)  # A vertex has this depth until it is seen.
    depths[0] = 0
    least_depths = np.full(n, n)  # The least depth next to each vertex's subtree.
    trail = [0]
    while True:
        u = trail[-1]
        unseen = np.flatnonzero(edges[u] & (depths == n))
        if len(unseen) > 0:
            depths[unseen[0]] = len(trail)
            trail.append(int(unseen[0]))
            continue
        trail.pop()
        if len(trail) == 1:  # The root separates if it has another child.
            return bool((depths == n).any())
        parent = trail[-1]
        least_depths[u] = min(least_depths[u], depths[edges[u]].min())
        if least_depths[u] >= depths[parent]:
            return True
        least_depths[parent] = min(least_depths[parent], least_depths[u])
