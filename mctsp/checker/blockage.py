"""Whether some edges are joined too weakly to hold a cycle through all vertices."""

import numpy as np

from .records import Array


def cannot_hold_a_tour(allowed: Array) -> bool:
    """A tour leads from each vertex to every other, and joins the rest if any one is removed."""
    if not (_reaches_all(allowed) and _reaches_all(allowed.T)):
        return True
    return _has_cut_vertex(allowed | allowed.T)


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
