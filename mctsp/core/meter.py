"""Counts the work of a job, and pauses the job when its slice is used up.

A computation that can pause is a generator, which yields wherever it has to stop. Its result does
not depend on where that is.
"""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

_Result = TypeVar("_Result")
Steps = Generator[None, None, _Result]

UNLIMITED = 2**62


class Worker(Protocol):
    @property
    def work(self) -> int: ...


class Kernel(Worker, Protocol):
    def advance(self, until: int) -> bool:
        """Goes on with what it was last told to do, until its `work` is `until`. True if done."""


_Watched = TypeVar("_Watched", bound=Worker)


class Meter:
    """Without a slice, it never pauses."""

    def __init__(self) -> None:
        self._end = UNLIMITED
        self._added = 0
        self._watched: list[Worker] = []
        self.unsplit = 0  # the part of `work` that was done in steps that cannot pause
        self.memory = 0  # bytes that the job holds beyond the usual ones

    @property
    def work(self) -> int:
        work = self._added
        for worker in self._watched:
            work += worker.work
        return work

    @property
    def left(self) -> int:
        return self._end - self.work

    def begin_slice(self, work: int) -> None:
        self._end = self.work + work

    def watch(self, worker: _Watched) -> _Watched:
        """Counts all the work of a new kernel, from its beginning."""
        self._watched.append(worker)
        return worker

    def release(self, worker: Worker) -> None:
        """Keeps a kernel's work, and lets go of its memory."""
        self._watched.remove(worker)
        self._added += worker.work

    def add(self, work: int) -> None:
        self._added += work

    def add_unsplit(self, work: int) -> None:
        """Counts a step that had to run whole, however little of the slice was left."""
        self._added += work
        self.unsplit += work

    @contextmanager
    def unsplit_step(self) -> Iterator[None]:
        """The same for what the watched kernels do meanwhile."""
        before = self.work
        yield
        self.unsplit += self.work - before

    def pause(self) -> Steps[None]:
        if self.left <= 0:
            yield

    def run(self, kernel: Kernel) -> Steps[None]:
        """Lets a watched kernel finish."""
        while True:
            left = self.left
            if left > 0 and kernel.advance(kernel.work + left):
                return
            yield
