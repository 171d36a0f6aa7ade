"""A piece of a method's work, which can be suspended and resumed."""

from collections.abc import Callable
from typing import Any, NamedTuple

from mctsp.core.arrays import Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.pareto.archive import Archive
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.log import Potentials


class Outcome(NamedTuple):
    """What a job has for the run once it is done, besides the tours that it has `found`."""

    best: Vertices | None = None  # a tour to keep, however coarse the archive is
    solved: SolvedSum | None = None
    reason: Potentials | None = None  # for its bound
    replaces: int | None = None  # the index of a sum that it has solved better


class Job:
    """Runs `steps(*arguments, meter)`, a generator that pauses when the meter says so.

    The steps only read what the run shares, so that jobs can run side by side, unless their method
    says otherwise. After each slice the tours in `found` are merged, and `book` is called.
    `subject` says what it works on, for a method that must not begin the same job twice.
    """

    def __init__(
        self,
        steps: Callable[..., Steps[Outcome | None]],
        *arguments: Any,
        found: Archive | None = None,
        book: Callable[[], None] | None = None,
        subject: int | None = None,
    ) -> None:
        self.meter = Meter()
        self.found = found
        self.book = book
        self.subject = subject
        self.is_done = False
        self._steps = steps(*arguments, self.meter)

    def advance(self, work: int) -> Outcome:
        """Stops after so much work, and keeps its state. The outcome is empty until it is done."""
        self.meter.begin_slice(work)
        try:
            next(self._steps)
        except StopIteration as end:
            self.is_done = True
            outcome: Outcome = end.value or Outcome()
            return outcome
        return Outcome()

    def abandon(self) -> None:
        """Frees its state at once. That refers to the job's owner, and so forms a cycle."""
        self._steps.close()
