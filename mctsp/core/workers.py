"""Threads for batches of independent tasks.

`concurrent.futures` takes locks in Python code, which a Ctrl-C can leave held. `SimpleQueue` cannot
be interrupted halfway.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from mctsp.core.control import Control

Result = TypeVar("Result")

_POLL_SECONDS = 0.02


class Workers:
    """Runs a batch and returns its results in order, so that the thread count never shows."""

    def __init__(self, count: int, control: Control) -> None:
        self._count, self._control = count, control
        self._threads: list[threading.Thread] = []
        self._waiting: SimpleQueue[tuple[int, Callable[[], Any]] | None] = SimpleQueue()
        self._done: SimpleQueue[tuple[int, Any]] = SimpleQueue()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is not None:
            self._control.stop()
        for _thread in self._threads:
            self._waiting.put(None)
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results of the tasks that began before the run ended."""
        if min(self._count, len(tasks)) <= 1:
            results = [self._begin(task) for task in tasks]
        else:
            results = self._share_out(tasks)
        self._control.check()
        return [result for result in results if result is not None]

    def _begin(self, task: Callable[[], Result]) -> Result | None:
        return None if self._control.check() else task()

    def _share_out(self, tasks: Sequence[Callable[[], Result]]) -> list[Result | None]:
        while len(self._threads) < min(self._count, len(tasks)):
            self._threads.append(threading.Thread(target=self._serve, name="mctsp", daemon=True))
            self._threads[-1].start()
        for numbered in enumerate(tasks):
            self._waiting.put(numbered)
        results: dict[int, Result | None] = {}
        while len(results) < len(tasks):
            self._control.check()
            with suppress(Empty):
                index, result = self._done.get(timeout=_POLL_SECONDS)
                if isinstance(result, BaseException):
                    raise result
                results[index] = result
        return [results[index] for index in range(len(tasks))]

    def _serve(self) -> None:
        for index, task in iter(self._waiting.get, None):
            try:
                self._done.put((index, self._begin(task)))
            except BaseException as error:
                self._done.put((index, error))
