"""Small graphs are listed or enumerated. These make them take the ways of larger ones."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from mctsp.core.control import Control
from mctsp.plan.tuning import LARGE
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
    tuning = {
        "matrices_from": 0,
        "detours": 1,
        **({"sketch_width": 3, "sample": 4} if short else {}),
    }
    with ExitStack() as stack:
        stack.enter_context(mock.patch.dict(vars(LARGE), tuning))
        for name, value in {
            "model.point_instance.MOST_DENSE": TINY,
            "search.tour.PIECES_FROM": 0,
            "candidates.pricer.prefers_tree": lambda *_: not tiles,
            **(
                {"bounds.sparse_held_karp._LISTED": 3, "bounds.sparse_held_karp._CANDIDATES": 3}
                if short
                else {}
            ),
            **({"bounds.sparse_held_karp._FREE_ROWS": 0} if short else {}),
        }.items():
            stack.enter_context(mock.patch(f"mctsp.{name}", value))
        yield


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
