"""How long a run on one thread would have taken on more.

Each task is timed as it runs. In the replay the other threads take the tasks in the order of their
submission. Where the main thread asks for a result, it runs that task or others until it has it.
"""

import heapq
import time
from collections import deque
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


class _Pool:
    """Simulates `Workers` with so many threads besides the main one."""

    def __init__(self, thread_count: int, durations: dict[Ticket, float]) -> None:
        self._durations = durations
        self._free_at = [0.0] * thread_count
        self._waiting: deque[Ticket] = deque()
        self._finished_at: dict[Ticket, float] = {}

    def submit(self, ticket: Ticket, now: float) -> None:
        self._begin_tasks_until(now)
        self._free_at = [max(free_at, now) for free_at in self._free_at]
        self._waiting.append(ticket)

    def time_of_result(self, ticket: Ticket, now: float) -> float:
        self._begin_tasks_until(now)
        if ticket not in self._finished_at:
            self._waiting.remove(ticket)
            return now + self._durations[ticket]
        while self._finished_at[ticket] > now and self._waiting:
            other = self._waiting.popleft()
            now += self._durations[other]
            self._finished_at[other] = now
            self._begin_tasks_until(now)
        return max(now, self._finished_at[ticket])

    def _begin_tasks_until(self, now: float) -> None:
        while self._waiting and self._free_at[0] <= now:
            ticket = self._waiting.popleft()
            self._finished_at[ticket] = self._free_at[0] + self._durations[ticket]
            heapq.heapreplace(self._free_at, self._finished_at[ticket])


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
        pool = _Pool(worker_count - 1, self._durations)
        delay = 0.0  # what the main thread has spent on tasks, or on waiting for them
        for own_seconds, ticket, is_submission in self._events:
            now = own_seconds + delay
            if is_submission:
                pool.submit(ticket, now)
            else:
                delay += pool.time_of_result(ticket, now) - now
        return self._seconds_in_tasks - delay

    def _note(self, ticket: Ticket, is_submission: bool) -> None:
        own_seconds = time.thread_time() - self._seconds_in_tasks
        self._events.append(_Event(own_seconds, ticket, is_submission))
