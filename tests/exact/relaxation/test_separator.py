"""The separator alone: what it finds is violated, and holds for every tour."""

import itertools

import numpy as np
import oracle

from mctsp.core.control import Control
from mctsp.exact.relaxation.separator import Separator


def separated(solution):
    """Per inequality, how often each edge counts in it, and the least sum over a tour."""
    n, edges = len(solution), np.argwhere(np.triu(solution) > 0)
    separator = Separator(n, Control())
    separator.separate(edges.tolist(), solution[tuple(edges.T)])
    found = separator.found.arrays()
    is_member = np.zeros((len(found.set_sizes), n), dtype=bool)
    is_member[np.repeat(np.arange(len(is_member)), found.set_sizes), found.members] = True
    for group in np.split(is_member, np.cumsum(found.set_counts))[:-1]:
        crossings = (group[:, :, None] != group[:, None]).sum(axis=0)
        yield crossings, 2 if len(group) == 1 else 3 * (len(group) - 1) + 1


def along(*cycles, n):
    solution = np.zeros((n, n))
    for cycle in cycles:
        solution[cycle, np.roll(cycle, 1)] += 1
    return solution + solution.T


def prism(rng, n):
    """Two triangles of halves, joined by three paths: within all subtour inequalities."""
    order = rng.permutation(n)
    solution = along(order[:3], order[3:6], n=n) / 2
    for first, inner, last in zip(order, np.array_split(order[6:], 3), order[3:], strict=False):
        for u, v in itertools.pairwise([first, *inner, last]):
            solution[u, v] = solution[v, u] = 1
    return solution


def test_a_prism_violates_a_comb():
    for n in range(6, 12):
        solution = prism(np.random.default_rng(n), n)
        found = list(separated(solution))
        assert found and all(least == 10 > (edges * solution).sum() / 2 for edges, least in found)


def test_inequalities_are_valid_and_no_subtour_is_missed():
    rng, n, kinds = np.random.default_rng(0), 8, set()
    tours = np.insert(oracle.permutations(n - 1) + 1, 0, 0, axis=1)
    sides = np.arange(1, 2 ** (n - 1))[:, None] >> np.arange(n) & 1
    for _ in range(80):
        covers = [along(*np.split(rng.permutation(n), [rng.integers(3, 6)]), n=n), prism(rng, n)]
        solution = np.tensordot(
            rng.dirichlet([0.4] * 3), [*covers, along(rng.permutation(n), n=n)], 1
        )
        solution[solution < 1e-9] = 0
        found = list(separated(solution))
        for crossings, least in found:
            assert oracle.tour_values([crossings], tours).min() >= least
            kinds.add(least)
        if ((sides @ solution) * (1 - sides)).sum(axis=1).min() < 1.99:
            assert any((edges * solution).sum() / 2 < least == 2 for edges, least in found)
    assert kinds >= {2, 10}
