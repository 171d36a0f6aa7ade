"""Small graphs are listed or enumerated. These make them take the ways of larger ones."""

import math
from contextlib import ExitStack, contextmanager
from functools import partial
from unittest import mock

import numpy as np

from mctsp.approximation import cover_curve, level
from mctsp.core.control import Control
from mctsp.plan.methods.heavy import HeavyPatterns
from mctsp.run import wiring
from mctsp.run.report import TINY


@contextmanager
def branching():
    with (
        approximating(may_list=False),
        mock.patch("mctsp.proof.enumeration.MOST_VERTICES", 0),
        mock.patch("mctsp.proof.enumeration.may_extend", lambda proof: False),
    ):
        yield


@contextmanager
def sweeping(tiles=False, short=False):
    """Treats small graphs as large ones, and keeps their points.

    With `short`, lists are too short to hold a tree, so that bounds rest on looking past them.
    """
    settings = {
        "model.point_instance.MOST_DENSE": TINY,
        "search.construction.relaxations.MOST_DENSE": 0,
        "search.tour.PIECES_FROM": 0,
        "candidates.pricer.prefers_tree": lambda *_: not tiles,
    }
    if short:
        settings["search.construction.sketch._WIDTH"] = 3
        settings["search.construction.sketch._SAMPLE"] = 4
        settings["bounds.sparse_held_karp._LISTED"] = 3
        settings["bounds.sparse_held_karp._CANDIDATES"] = 3
        settings["bounds.sparse_held_karp._FREE_ROWS"] = 0
    with ExitStack() as stack:
        for name, value in settings.items():
            stack.enter_context(mock.patch(f"mctsp.{name}", value))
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


def algebra():
    """Leaves to the algebraic scheme all that it can do within about a second."""
    return approximating(
        most_sums=1,
        quick_work=0,
        use_patterns=False,
        work_of_table=lambda n, directed, period: 0 if period <= 2**17 else math.inf,
    )


@contextmanager
def by_patterns(heavier=1.1):
    """Lets patterns do all that they can. By default, nearly any edges count as heavy."""
    with (
        mock.patch("mctsp.bounds.heavy.ends._HEAVIER", heavier),
        mock.patch("mctsp.plan.context.work_of_patterns", lambda graph: 0),
        approximating(patterns_at_once=True),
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

    detours = math.inf if as_relaxation else 0.01
    with (
        tuned(twins_from=7, enumerated_at_once=0, useful_detours=detours),
        mock.patch("mctsp.twins.reduction.TwinFinder", GivenGroups),
    ):
        yield


def using(*methods):
    """Leaves the planner only these methods to choose from."""
    return mock.patch("mctsp.plan.toolbox.METHODS", methods)


def tuned(**numbers):
    """Gives the planner other numbers to go by."""
    return mock.patch("mctsp.run.wiring.Tuning", partial(wiring.Tuning, **numbers))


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
