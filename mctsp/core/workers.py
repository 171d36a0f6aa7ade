"""Threads for batches of independent tasks."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from mctsp.core.control import Control

Result = TypeVar("Result")

_POLL_SECONDS = 0.02


class Workers:
    """Runs a batch and returns its results in order, so that the thread count never shows."""

    def __init__(self, count: int, control: Control) -> None:
        self._control = control
        self._pool = None
        if count > 1:
            from concurrent import futures  # slow to import

            self._pool, self._wait = futures.ThreadPoolExecutor(count, "mctsp"), futures.wait

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is not None:
            self._control.stop()
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results of the tasks that began before the run ended."""

        def begin(task: Callable[[], Result]) -> Result | None:
            return None if self._control.check() else task()

        if self._pool is None or len(tasks) == 1:
            results = [begin(task) for task in tasks]
        else:
            pending = [self._pool.submit(begin, task) for task in tasks]
            while self._wait(pending, _POLL_SECONDS).not_done:
                self._control.check()
            results = [future.result() for future in pending]
        self._control.check()
        return [result for result in results if result is not None]
