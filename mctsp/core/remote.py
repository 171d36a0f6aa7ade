"""Runs tasks on a `concurrent.futures.Executor`, whose workers may be far away and may die.

An executor cannot address a worker. So a task is sent without the graph, and sent again with it
if its worker has none. Only a background thread calls the executor, so that not even a call that
never returns can block the run.
"""

import pickle
import threading
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from mctsp.core.control import Control
from mctsp.core.remote_worker import Message, forget_graph, perform
from mctsp.core.workers import POLL_SECONDS, DerivedRunner, GraphTask, LocalRunner, Runner

_TASKS_PER_SLOT = 4  # that are kept submitted, so that a slow task leaves no slot idle
_MOST_MISSES = 4  # after so many workers without the graph, a task takes it along in any case
_MOST_FAILURES = 3  # of one task, after which the executor is given up
# A task is overdue after the time that workers take to start, plus so many slowest round trips.
_START_SECONDS = 5.0
_ROUND_TRIPS = 10
_EXIT_SECONDS = 1.0  # for the executor to take the last cancellations


@dataclass(eq=False)
class _Ticket:
    """A task, and what has become of the attempts to run it on the executor."""

    task: GraphTask
    future: Any = None
    sent_at: float = 0.0
    carries_graph: bool = False
    misses: int = 0  # attempts that reached a worker without the graph
    failures: int = 0  # attempts that ended in an exception
    is_cancelled: bool = False
    is_overdue: bool = False
    submit_error: Exception | None = None
    result: Any = None


class RemoteRunner:
    """Keeps `slots` tasks in flight. One that is overdue, or keeps getting lost, is run locally.

    An overdue task keeps its slot, so an executor that has fallen silent is sent nothing more
    until it answers again. No task is overdue before `start_seconds` have passed.
    """

    least_work = 1.5e8  # a few tenths of a second, against a round trip of a few hundredths

    def __init__(
        self,
        executor: Any,
        slots: int,
        graph: object,
        control: Control,
        start_seconds: float = _START_SECONDS,
    ) -> None:
        self.window = max(LocalRunner.window, _TASKS_PER_SLOT * slots)
        self.trouble: str | None = None  # a warning that says why tasks were run locally
        self._executor = executor
        self._slots = slots
        self._graph = graph
        self._control = control
        self._start_seconds = start_seconds
        self._run = uuid.uuid4().hex
        self._attempts = 0
        self._waiting: deque[_Ticket] = deque()
        self._in_flight: set[_Ticket] = set()
        self._returned: SimpleQueue[_Ticket] = SimpleQueue()
        # The background thread makes these calls to the executor, until it gets None.
        self._calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._caller = threading.Thread(target=self._make_calls, name="mctsp", daemon=True)
        self._workers_with_graph: set[str] = set()
        self._slowest_round_trip = 0.0
        self._has_given_up = False

    def __enter__(self) -> "RemoteRunner":
        self._caller.start()
        return self

    def __exit__(self, *_: object) -> None:
        for ticket in list(self._in_flight):
            self.cancel(ticket)
        self._calls.put(None)
        self._caller.join(_EXIT_SECONDS)
        forget_graph(self._run)  # The workers may be threads of this process.

    def submit(self, task: GraphTask) -> _Ticket:
        ticket = _Ticket(task)
        self._waiting.append(ticket)
        self._exchange(timeout=0)
        return ticket

    def result(self, ticket: _Ticket) -> Any:
        """The task's result, or None if the run ended first."""
        while ticket.result is None and not self._control.check():
            if self._has_given_up or self._is_held_up(ticket):
                return self._run_locally(ticket)
            self._exchange(POLL_SECONDS)
        return ticket.result

    def on(self, graph: object, derive: Callable[[Any], Any]) -> Runner:
        return DerivedRunner(self, derive)

    def cancel(self, ticket: _Ticket) -> None:
        ticket.is_cancelled = True
        if ticket in self._in_flight:
            self._calls.put(partial(_cancel_future, ticket))

    def _run_locally(self, ticket: _Ticket) -> Any:
        if self.trouble is None:
            self.trouble = "tasks were long overdue on the executor, and run here"
        ticket.is_cancelled = True
        return ticket.task(self._graph, self._control)

    def _is_held_up(self, ticket: _Ticket) -> bool:
        """Whether a task is overdue, or waits for a slot while all tasks in flight are overdue."""
        self._exchange(timeout=0)
        awaited = [ticket] if ticket in self._in_flight else list(self._in_flight)
        if ticket.result is not None or not awaited:
            return False
        allowed_seconds = self._start_seconds + _ROUND_TRIPS * self._slowest_round_trip
        for other in awaited:
            if self._control.elapsed - other.sent_at > allowed_seconds:
                other.is_overdue = True
        return all(other.is_overdue for other in awaited)

    def _exchange(self, timeout: float) -> None:
        """Receives the returned tasks, waiting up to `timeout` for one, and fills free slots."""
        with suppress(Empty):
            # In Python 3.10, a blocking call with a timeout of 0 can wait for ever.
            if timeout > 0:
                self._receive(self._returned.get(timeout=timeout))
            while True:
                self._receive(self._returned.get_nowait())
        while self._waiting and len(self._in_flight) < self._slots and not self._has_given_up:
            ticket = self._waiting.popleft()
            if not ticket.is_cancelled:
                self._send(ticket)

    def _send(self, ticket: _Ticket) -> None:
        ticket.carries_graph = self._needs_graph(ticket)
        self._attempts += 1
        seconds_left = self._control.deadline - self._control.elapsed
        message = pickle.dumps(Message(self._run, self._attempts, seconds_left, ticket.task))
        graph = pickle.dumps(self._graph) if ticket.carries_graph else None
        ticket.sent_at = self._control.elapsed
        ticket.is_overdue = False
        self._in_flight.add(ticket)
        self._calls.put(partial(self._submit_to_executor, ticket, message, graph))

    def _needs_graph(self, ticket: _Ticket) -> bool:
        """Whether a task should take the graph along, since its worker will probably lack it."""
        graphs_in_flight = sum(1 for other in self._in_flight if other.carries_graph)
        copies = len(self._workers_with_graph) + graphs_in_flight
        if copies == 0 or ticket.misses >= _MOST_MISSES:
            return True
        are_all_copies_busy = copies <= len(self._in_flight)
        return are_all_copies_busy and ticket.misses > 0

    def _make_calls(self) -> None:
        for call in iter(self._calls.get, None):
            call()

    def _submit_to_executor(self, ticket: _Ticket, message: bytes, graph: bytes | None) -> None:
        try:
            ticket.future = self._executor.submit(perform, message, graph)
            ticket.future.add_done_callback(lambda _: self._returned.put(ticket))
        except Exception as error:
            ticket.submit_error = error
            self._returned.put(ticket)

    def _receive(self, ticket: _Ticket) -> None:
        """Takes the result of a task that has returned, or queues the task again."""
        self._in_flight.discard(ticket)
        if ticket.submit_error is not None:
            self._give_up(ticket.submit_error)
        elif ticket.future.cancelled():
            self._on_failure(ticket, RuntimeError("a task was cancelled"))
        elif (error := ticket.future.exception()) is not None:
            self._on_failure(ticket, error)
        else:
            self._on_reply(ticket)

    def _on_reply(self, ticket: _Ticket) -> None:
        round_trip = self._control.elapsed - ticket.sent_at
        self._slowest_round_trip = max(self._slowest_round_trip, round_trip)
        if ticket.is_cancelled:
            return
        reply = ticket.future.result()
        if reply is None:
            ticket.misses += 1
            self._waiting.appendleft(ticket)
        else:
            worker, ticket.result = reply
            self._workers_with_graph.add(worker)

    def _on_failure(self, ticket: _Ticket, error: BaseException) -> None:
        if ticket.is_cancelled:
            return
        ticket.failures += 1
        if ticket.failures >= _MOST_FAILURES:
            self._give_up(error)
        self._waiting.appendleft(ticket)

    def _give_up(self, error: BaseException) -> None:
        self._has_given_up = True
        self.trouble = f"the executor failed, so its tasks were run here: {error!r}"


def _cancel_future(ticket: _Ticket) -> None:
    # The run has no more use for the task, so an executor that fails here does no harm.
    with suppress(Exception):
        ticket.future.cancel()
