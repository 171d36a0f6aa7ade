import numpy as np
import pytest

from mctsp.search.guide import Guide


@pytest.mark.parametrize(("n", "width", "expected"), [(3, 2, True), (4, 2, False), (4, 3, True)])
def test_the_edges_of_one_tour_are_no_choice_unless_they_are_all(n, width, expected):
    guide = Guide(np.ones(1), np.zeros(n), np.zeros((n, width), np.int32))
    assert guide.has_choices == expected


def test_renumbering_keeps_each_vertex_its_potential_and_its_candidates():
    rng = np.random.default_rng(0)
    guide = Guide(np.ones(2), rng.random(9), rng.integers(9, size=(9, 3), dtype=np.int32))
    new = rng.permutation(9).astype(np.int32)
    renumbered = guide.renumbered(new, new.argsort().astype(np.int32))
    for v in range(9):
        assert renumbered.potentials[new[v]] == guide.potentials[v]
        assert renumbered.neighbours[new[v]].tolist() == [new[u] for u in guide.neighbours[v]]
