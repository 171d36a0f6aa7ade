"""The steered search tilts its sum until a descent ends above the corner."""

import numpy as np
from landscapes import REQUIRED, Landscape, both_kinds, scattered, vertices

from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED, Meter
from mctsp.core.tuning import Tuning
from mctsp.search.steered_search import SteeredSearch


def descents(landscape, start, corner, most, symmetrised=None, slice_work=UNLIMITED):
    """The tours, and the work."""
    meter = Meter()
    search = SteeredSearch(landscape.graph, symmetrised, 1, Tuning(), Control(), meter)
    steps = search.descents(landscape.guide(), vertices(start), corner, np.ones(2), most)
    try:
        while True:
            meter.begin_slice(slice_work)
            next(steps)
    except StopIteration as end:
        return [tour.tolist() for tour in end.value], meter.work


def aside(landscape):
    """A local optimum of the even sum, and a corner a little below one of an uneven sum."""
    (start,) = landscape.local_optima(1)
    (uneven,) = landscape.local_optima(1, [0.75, 0.25])
    return start, 1.1 * np.array(landscape.value(uneven))


@both_kinds
def test_it_steers_above_a_corner_that_the_first_sum_misses(directed):
    landscape = scattered(150, 2, directed, required=REQUIRED)
    start, corner = aside(landscape)
    tours, _ = descents(landscape, start, corner, 8)
    leads = [min(landscape.value(tour) - corner) for tour in tours]
    assert all(landscape.is_tour(tour) for tour in tours)
    assert leads[0] < 0 < leads[-1]
    assert len(descents(landscape, start, corner, 1)[0]) == 1


@both_kinds
def test_it_stops_at_a_tour_whose_leads_are_even(directed):
    landscape = scattered(60, 2, directed)
    (start,) = landscape.local_optima(1)
    tours, _ = descents(landscape, start, np.array(landscape.value(start)) - 10**6, 8)
    assert len(tours) == 1


def test_a_descent_on_the_symmetrised_graph_may_turn_the_tour_round():
    # Both ways round the ring are cheap, but no segment swap leads from one to the other.
    ring = np.arange(30)
    weights = np.full((2, 30, 30), 10**4)
    weights[:, ring, np.roll(ring, -1)] = 101
    weights[:, np.roll(ring, -1), ring] = 100
    landscape = Landscape(weights, directed=True)
    symmetrised = Landscape(weights + weights.transpose(0, 2, 1), directed=False).graph
    corner = np.array(landscape.value(ring)) - 1
    (tour,), _ = descents(landscape, ring, corner, 1, symmetrised)
    assert landscape.edges(tour) == landscape.edges(ring[::-1])


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(100, 2, directed)
    start, corner = aside(landscape)
    whole = descents(landscape, start, corner, 4)
    assert descents(landscape, start, corner, 4, slice_work=500) == whole
