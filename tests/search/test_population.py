"""The genetic search on one weighted sum."""

from landscapes import (
    REQUIRED,
    both_kinds,
    check_slicing,
    finish,
    planted,
    scattered,
    tours_in,
    vertices,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.search.population import Population


def begun(landscape, founders, control, patience=3, most_work=UNLIMITED):
    known, found = landscape.archive(*founders), landscape.archive()
    population = Population(landscape.graph, 1, control)
    population.start(landscape.guide(), founders, patience, most_work, known, found)
    return population, found


@both_kinds
def test_it_gathers_what_each_founder_alone_has_right(directed):
    landscape = planted(66, directed)
    founders = [vertices(with_swaps(66, set(range(8)) - {right})) for right in range(8)]
    population, _ = begun(landscape, founders, Control())
    finish(population)
    assert landscape.edges(population.best) == landscape.edges(range(66))


@both_kinds
def test_it_improves_on_local_optima_and_reports_what_adds_to_the_front(directed):
    landscape = scattered(150, 2, directed, required=REQUIRED)
    founders = landscape.local_optima(12)
    population, found = begun(landscape, founders, Control())
    finish(population)
    assert landscape.is_tour(population.best)
    assert landscape.total(population.best) > max(map(landscape.total, founders))
    assert landscape.total(population.best) == max(map(landscape.total, tours_in(found)))
    landscape.check_additions(landscape.archive(*founders), found)


def test_it_ends_with_its_patience_or_its_work():
    landscape = scattered(150, 2, False)
    founders = landscape.local_optima(12)

    def work(**limits):
        population, _ = begun(landscape, founders, Control(), **limits)
        finish(population)
        return population.work

    whole = work(patience=1)
    assert work(patience=0) < whole / 100
    assert whole < work(patience=5)
    assert whole // 2 < work(most_work=whole // 2) < 0.6 * whole


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(150, 2, directed)
    founders = landscape.local_optima(16)

    def begin(control):
        population, found = begun(landscape, founders, control)
        return population, lambda: (population.best.tolist(), tours_in(found))

    check_slicing(begin)
