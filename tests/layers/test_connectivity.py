"""The bound on a worst edge, and the checker's own test, against SciPy's graph algorithms."""

import numpy as np
import pytest
from methods import finished
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching

from mctsp.checker.blockage import cannot_hold_a_tour
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.inputs.objectives import Worst
from mctsp.layers.connectivity import Connectivity
from mctsp.model.instance import Instance


def is_well_connected(allowed):
    if connected_components(csr_array(allowed), connection="strong")[0] > 1:
        return False
    for v in range(len(allowed)):
        rest = np.delete(np.delete(allowed, v, axis=0), v, axis=1)
        if connected_components(csr_array(rest), directed=False)[0] > 1:
            return False
    return True


def has_assignment(allowed):
    return maximum_bipartite_matching(csr_array(allowed)).min() >= 0


def clustered(seed, directed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 25))
    points = rng.random((4, 2))[rng.integers(4, size=n)] + rng.random((n, 2)) * rng.random()
    weights = np.linalg.norm(points[:, None] - points, axis=2) * 100
    if directed:
        weights += rng.random((n, n)) * rng.choice([5, 200])
    return weights.astype(np.int64)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_the_bound_is_the_first_threshold_that_connects_well(seed, directed):
    weights = clustered(seed, directed)
    graph = Instance(weights[None], [-1], definitions=(Worst("w"),)).graph()
    connectivity = Connectivity(graph, 0, Control(), Meter())
    finished(connectivity.tighten())
    off_diagonal = ~np.eye(len(weights), dtype=bool)
    for threshold, suffices in ((-connectivity.bound, True), (-connectivity.bound - 1, False)):
        allowed = (weights <= threshold) & off_diagonal
        is_connected = is_well_connected(allowed)
        assert (is_connected and (not directed or has_assignment(allowed))) == suffices
        assert cannot_hold_a_tour(allowed) != (is_connected and has_assignment(allowed))
