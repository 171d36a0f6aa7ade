"""Small graphs are listed or enumerated. These make them take the ways of larger ones."""

from contextlib import ExitStack, contextmanager
from functools import partial
from unittest import mock

from mctsp.core.control import Control
from mctsp.run import wiring
from mctsp.run.report import TINY


@contextmanager
def branching():
    with (
        mock.patch("mctsp.proof.completion._is_listed", lambda *_: False),
        mock.patch("mctsp.proof.enumeration.MOST_VERTICES", 0),
    ):
        yield


@contextmanager
def sweeping(tiles=False, short=False):
    """Treats small graphs as large ones, and keeps their points.

    With `short`, lists are too short to hold a tree, so that bounds rest on looking past them.
    """
    settings = {
        "model.point_instance.MOST_DENSE": TINY,
        "plan.relaxations.MOST_DENSE": 0,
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


def tuned(**numbers):
    """Gives the planner other numbers to go by."""
    return mock.patch("mctsp.run.wiring.Tuning", partial(wiring.Tuning, **numbers))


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
