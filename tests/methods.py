"""Small graphs are listed or enumerated. These make them take the ways of larger ones."""

import math
from contextlib import contextmanager
from functools import partial
from unittest import mock

import numpy as np

from mctsp.api import solve
from mctsp.approximation import cover_curve, level
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.plan.methods.heavy import HeavyPatterns
from mctsp.run.report import TINY

ANY_EDGE_IS_HEAVY = 1.1  # As `heavy_edge_factor`, this lets nearly any edge count as heavy.


@contextmanager
def tuned(**numbers):
    """Gives `solve` other numbers to go by. Within another `tuned`, it adds to that one's."""
    with mock.patch.object(solve, "Tuning", partial(solve.Tuning, **numbers)):
        yield


@contextmanager
def approximating(**settings):
    """Gives `approximate` and `cover_front` other settings to go by."""
    chosen = partial(cover_curve.Settings, **settings)
    with (
        mock.patch.object(cover_curve, "Settings", chosen),
        mock.patch.object(level, "Settings", chosen),
    ):
        yield


def using(*methods):
    """Leaves the planner only these methods to choose from."""
    return tuned(methods=methods)


@contextmanager
def branching():
    """Leaves it to branching to find an exact front."""
    with approximating(may_list=False), tuned(most_enumerated_vertices=0, extends_all_paths=False):
        yield


def sweeping_tuning(tiles=False, short=False):
    """A `Tuning` that treats small graphs as large ones, and keeps their points.

    With `short`, lists are too short to hold a tree, so that bounds rest on looking past them.
    """
    return Tuning(**_sweeping_numbers(tiles, short))


def sweeping(tiles=False, short=False):
    """Lets `solve` go by the numbers of `sweeping_tuning`."""
    return tuned(**_sweeping_numbers(tiles, short))


def _sweeping_numbers(tiles, short):
    numbers = {
        "most_points_as_matrix": TINY,
        "most_vertices_for_covers": 0,
        "pieces_from": 0,
        "kd_tree_allowance": -math.inf if tiles else math.inf,
    }
    if short:
        numbers.update(
            sketch_listed=3,
            sample_vertices=4,
            sparse_ascent_listed=3,
            sparse_ascent_candidates=3,
            spare_check_rows=0,
        )
    return numbers


def algebra():
    """Leaves to the algebraic scheme all that it can do within about a second."""
    return approximating(
        most_sums=1,
        quick_work=0,
        use_patterns=False,
        work_of_table=lambda n, directed, period: 0 if period <= 2**17 else math.inf,
    )


@contextmanager
def by_patterns(heavy_edge_factor=ANY_EDGE_IS_HEAVY):
    """Lets patterns do all that they can. By default, nearly any edges count as heavy."""
    with (
        tuned(heavy_edge_factor=heavy_edge_factor, pattern_wait_factor=0),
        approximating(patterns_at_once=True, tuning=Tuning(heavy_edge_factor=heavy_edge_factor)),
        using(HeavyPatterns),
    ):
        yield


@contextmanager
def all_choices():
    """Makes Algorithms 3 and 4 try every choice at once, as printed."""
    with branching(), approximating(all_choices_at_once=True):
        yield


@contextmanager
def grouped(group_of, as_relaxation=True):
    """Makes a small graph begin on these groups of its vertices, whether they are twins or not."""

    class GivenGroups:
        def __init__(self, graph, *_):
            # A path may have one vertex more or less, and a required edge has ends without twins.
            self.labels = np.append(group_of, -1)[: graph.n]
            if graph.rules.required is not None:
                is_bound = graph.rules.required.max(axis=1) >= 0
                self.labels = np.where(is_bound, -2 - np.arange(graph.n), self.labels)

        def groups(self):
            yield from ()
            _, firsts = np.unique(self.labels, return_index=True)
            members = [np.flatnonzero(self.labels == self.labels[v]) for v in sorted(firsts)]
            return [group.astype(np.int32) for group in members]

    detours = 1e6 if as_relaxation else 0.01
    with (
        tuned(twins_from_vertices=7, enumerated_at_once_work=0, least_detour_saving=detours),
        mock.patch("mctsp.twins.reduction.TwinFinder", GivenGroups),
    ):
        yield


def finished(steps):
    """The result of a computation that can pause, however often it does."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def countdown(polls):
    """A `Control` that stops the run when it has been asked so often."""

    class Countdown(Control):
        left = polls

        def check(self):
            self.left -= 1
            if self.left < 0:
                self.stop()
            return super().check()

    return Countdown
