"""A piece of a method's work, which can be suspended and resumed."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from mctsp.core.arrays import Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.pareto.archive import Archive
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.log import Potentials


class Outcome(NamedTuple):
    """What a job has for the run once it is done, besides the tours that it has `found`."""

    best: Vertices | None = None  # The best tour of a sum, which is kept however little it adds.
    solved: SolvedSum | None = None
    reason: Potentials | None = None  # What proves the bound of `solved`, if that is new.
    replaces: int | None = None  # The index of the sum that `solved` is a higher level of.
    record: Callable[[], None] | None = None  # It is called once, to record any other result.


class Job:
    """Runs `steps(*arguments, meter)`, a generator that pauses when the meter says so.

    The steps only read what the run shares, so that jobs can run side by side, unless their method
    `runs_alone`.

    Attributes:
        found: The tours that the steps find. They are merged into the run's after each slice.
        book: It is called after each slice, to record any other results.
        subject: What the job works on, in a form that only its method knows.
        level: The jobs of a method that have the same level take about the same work.
        is_in_background: Whether another thread may be running it. Nothing of it must be read.
    """

    def __init__(
        self,
        steps: Callable[..., Steps[Outcome | None]],
        *arguments: Any,
        found: Archive | None = None,
        book: Callable[[], None] | None = None,
        subject: Any = None,
    ) -> None:
        self.meter = Meter()
        self.found = found
        self.book = book
        self.subject = subject
        self.level = 0
        self.is_in_background = False
        self._has_ended = False
        self._is_abandoned = False
        self._steps = steps(*arguments, self.meter)

    @property
    def is_done(self) -> bool:
        """Whether it was abandoned or has ended. An end in the background shows once collected."""
        return self._is_abandoned or (self._has_ended and not self.is_in_background)

    def advance(self, work: int) -> Outcome:
        """Runs one slice of so much work. The outcome is empty unless that finishes the job."""
        self.meter.begin_slice(work)
        try:
            next(self._steps)
        except StopIteration as end:
            self._has_ended = True
            self.meter.release_all()
            outcome: Outcome | None = end.value
            if outcome is not None:
                return outcome
        return Outcome()

    def abandon(self) -> None:
        """Frees its state now. That is part of a reference cycle, so it would otherwise linger."""
        self._is_abandoned = True
        if not self.is_in_background:
            self._steps.close()

    def close(self) -> None:
        """Frees its state at the end of the run, even if it was left in the background."""
        self._is_abandoned = True
        # A second Ctrl-C ends the wait for the threads, so one of them may still be running it.
        with suppress(ValueError):
            self._steps.close()
