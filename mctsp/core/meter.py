"""Counts the work of a job, and pauses the job when its slice of work is used up.

A computation that can pause is a generator, which yields wherever it has to stop. Its result does
not depend on where that is.
"""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

_Result = TypeVar("_Result")
# A computation that can pause, and in the end returns a result.
Steps = Generator[None, None, _Result]

UNLIMITED = 2**62  # This is more work than any run does, and it fits into 64 bits.


class WorkCounter(Protocol):
    """Anything that counts its own work."""

    @property
    def work(self) -> int: ...


class Kernel(WorkCounter, Protocol):
    """A compiled search that can stop and go on."""

    def advance(self, until: int) -> bool:
        """Goes on with its task until its `work` reaches `until`. Returns whether it is done."""


_Counter = TypeVar("_Counter", bound=WorkCounter)


class Meter:
    """Adds up the work of one job. Until it is given a slice, it never pauses.

    Attributes:
        unsplit: The part of `work` that was done in steps that cannot pause.
        memory: The bytes that the job holds besides its tours and its candidate edges.
    """

    def __init__(self) -> None:
        self.unsplit = 0
        self.memory = 0
        self._slice_end = UNLIMITED
        self._added_work = 0
        self._watched: list[WorkCounter] = []

    @property
    def work(self) -> int:
        work = self._added_work
        for counter in self._watched:
            work += counter.work
        return work

    @property
    def left(self) -> int:
        """The work that is left of the slice, which is negative after an overrun."""
        return self._slice_end - self.work

    def begin_slice(self, work: int) -> None:
        self._slice_end = self.work + work

    def watch(self, counter: _Counter) -> _Counter:
        """Includes all past and future work of a kernel or another counter, and returns it."""
        self._watched.append(counter)
        return counter

    def release(self, counter: WorkCounter) -> None:
        """Stops watching a counter, so that its memory can be freed. Its work still counts."""
        self._watched.remove(counter)
        self._added_work += counter.work

    def release_all(self) -> None:
        """Frees the kernels of a job that is done, before the next in its batch makes its own."""
        self._added_work = self.work
        self._watched.clear()

    def add(self, work: int) -> None:
        self._added_work += work

    def add_unsplit(self, work: int) -> None:
        """Counts a step that had to run whole, however little of the slice was left."""
        self._added_work += work
        self.unsplit += work

    @contextmanager
    def unsplit_step(self) -> Iterator[None]:
        """Counts all work within the block as a step that had to run whole."""
        work_before = self.work
        yield
        self.unsplit += self.work - work_before

    def pause(self) -> Steps[None]:
        """Pauses if the slice is used up."""
        if self.left <= 0:
            yield

    def run(self, kernel: Kernel) -> Steps[None]:
        """Lets a watched kernel finish its task, and pauses at the end of each slice."""
        while True:
            left = self.left
            if left > 0:
                is_done = kernel.advance(kernel.work + left)
                if is_done:
                    return
            yield
