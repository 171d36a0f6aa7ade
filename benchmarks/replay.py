"""How long a run on one thread would have taken on more.

Each task is timed as it runs. In the replay it begins once it was submitted and a worker is free,
and the main thread waits for it where it asked for the result.
"""

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

from mctsp.core.workers import Ticket, Workers


class Replay:
    """`saved_seconds` is how much sooner than the real run so many workers would be done."""

    def __init__(self, worker_count: int) -> None:
        self.saved_seconds = 0.0
        self._free_at = [0.0] * worker_count
        self._submitted_at: dict[Ticket, float] = {}

    def note_submission(self, ticket: Ticket) -> None:
        self._submitted_at[ticket] = time.thread_time() - self.saved_seconds

    def note_run(self, ticket: Ticket, began: float, ended: float) -> None:
        if ticket not in self._submitted_at:  # It runs on the main thread in any case.
            return
        start = max(self._submitted_at.pop(ticket), self._free_at[0])
        finish = start + (ended - began)
        heapq.heapreplace(self._free_at, finish)
        asked_at = began - self.saved_seconds
        self.saved_seconds = ended - max(asked_at, finish)


@contextmanager
def replayed(*replays: Replay) -> Iterator[None]:
    """Shows the tasks of the calls within the block to each replay."""
    submit = Workers.submit
    result = Workers.result

    def noted_submit(workers: Workers, task: Callable[[], Any]) -> Ticket:
        ticket = submit(workers, task)
        for replay in replays:
            replay.note_submission(ticket)
        return ticket

    def timed_result(workers: Workers, ticket: Ticket) -> Any:
        began = time.thread_time()
        outcome = result(workers, ticket)
        ended = time.thread_time()
        for replay in replays:
            replay.note_run(ticket, began, ended)
        return outcome

    with mock.patch.multiple(Workers, submit=noted_submit, result=timed_result):
        yield
