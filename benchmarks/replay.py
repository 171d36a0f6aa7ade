"""How long a run on one thread would have taken on more.

Each task is timed as it runs. In the replay it begins once it was submitted and a worker is free,
and the main thread waits for it where it asked for the result.
"""

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest import mock

from mctsp.core.workers import Ticket, Workers


class _Event(NamedTuple):
    """The main thread submits a task, or asks for its result."""

    own_seconds: float  # what the main thread has spent so far, outside the submitted tasks
    ticket: Ticket
    is_submission: bool


class Replay:
    def __init__(self) -> None:
        self._events: list[_Event] = []
        self._durations: dict[Ticket, float] = {}
        self._seconds_in_tasks = 0.0

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Records the tasks of a call on one thread."""
        submit = Workers.submit
        result = Workers.result

        def noted_submit(workers: Workers, task: Callable[[], Any]) -> Ticket:
            ticket = submit(workers, task)
            self._durations[ticket] = 0  # It stays so if the task is cancelled.
            self._note(ticket, is_submission=True)
            return ticket

        def timed_result(workers: Workers, ticket: Ticket) -> Any:
            if ticket not in self._durations:  # It runs on the main thread in any case.
                return result(workers, ticket)
            self._note(ticket, is_submission=False)
            began = time.thread_time()
            outcome = result(workers, ticket)
            self._durations[ticket] = time.thread_time() - began
            self._seconds_in_tasks += self._durations[ticket]
            return outcome

        with mock.patch.multiple(Workers, submit=noted_submit, result=timed_result):
            yield

    def seconds_saved_by(self, worker_count: int) -> float:
        free_at = [0.0] * worker_count
        finished_at = {}
        waited = 0.0
        for own_seconds, ticket, is_submission in self._events:
            now = own_seconds + waited
            if is_submission:
                finished_at[ticket] = max(now, free_at[0]) + self._durations[ticket]
                heapq.heapreplace(free_at, finished_at[ticket])
            else:
                waited += max(finished_at[ticket] - now, 0)
        return self._seconds_in_tasks - waited

    def _note(self, ticket: Ticket, is_submission: bool) -> None:
        own_seconds = time.thread_time() - self._seconds_in_tasks
        self._events.append(_Event(own_seconds, ticket, is_submission))
