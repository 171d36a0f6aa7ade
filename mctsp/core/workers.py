"""Threads for independent tasks.

`concurrent.futures` takes locks in Python code, which a Ctrl-C can leave held. `SimpleQueue` cannot
be interrupted halfway.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from mctsp.core.control import Control

POLL_SECONDS = 0.02
# It is called with the graph and the control, wherever it runs.
GraphTask = Callable[[Any, Control], Any]


@dataclass(eq=False)
class Ticket:
    task: Callable[[], Any] | None  # None once it is cancelled
    queued: bool = False
    done: bool = False
    whole: bool = False  # whether it ended before the run did
    result: Any = None


class Batch(NamedTuple):
    """Results in order: of the tasks that ended before any was cut short, and of the others."""

    whole: list[Any]
    partial: list[Any]


class Workers:
    """Hands out results in the order that is asked for, so that the thread count never shows."""

    def __init__(self, count: int, control: Control) -> None:
        self._count, self._control = count, control
        self._threads: list[threading.Thread] = []
        self._waiting: SimpleQueue[Ticket | None] = SimpleQueue()
        self._done: SimpleQueue[Ticket] = SimpleQueue()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._threads:
            self._control.stop()  # a cancelled task may still be running
        for _thread in self._threads:
            self._waiting.put(None)
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()

    def run(self, tasks: Sequence[Callable[[], Any]]) -> Batch:
        tickets = [self.submit(task) if len(tasks) > 1 else Ticket(task) for task in tasks]
        results = [self.result(ticket) for ticket in tickets]
        self._control.check()
        first = next((at for at, ticket in enumerate(tickets) if not ticket.whole), len(tickets))
        return Batch(results[:first], [result for result in results[first:] if result is not None])

    def submit(self, task: Callable[[], Any]) -> Ticket:
        """With one thread, the task runs only when its result is asked for."""
        ticket = Ticket(task, queued=self._count > 1)
        if ticket.queued:
            if len(self._threads) < self._count:
                thread = threading.Thread(target=self._serve, name="mctsp", daemon=True)
                self._threads.append(thread)
                thread.start()
            self._waiting.put(ticket)
        return ticket

    def result(self, ticket: Ticket) -> Any:
        """The task's result, or None if the run ended before it began."""
        if not ticket.queued:
            self._perform(ticket)
        while ticket.queued and not ticket.done:
            self._control.check()
            with suppress(Empty):
                finished = self._done.get(timeout=POLL_SECONDS)
                if isinstance(finished.result, BaseException):
                    raise finished.result
                finished.done = True
        return ticket.result

    def _perform(self, ticket: Ticket) -> None:
        if (task := ticket.task) is not None and not self._control.check():
            ticket.result = task()
            ticket.whole = self._control.reason is None

    def _serve(self) -> None:
        for ticket in iter(self._waiting.get, None):
            try:
                self._perform(ticket)
            except BaseException as error:
                ticket.result = error
            self._done.put(ticket)


class Runner(Protocol):
    """Runs tasks that need nothing but the graph, here or elsewhere."""

    window: int  # how many to keep submitted
    least_work: float  # of a task, to pay for its journey

    def submit(self, task: GraphTask) -> Any: ...

    def result(self, ticket: Any) -> Any:
        """The task's result, or None if the run ended first."""

    def cancel(self, ticket: Any) -> None: ...


class LocalRunner:
    """Runs tasks on threads. Its window, and so each task, is the same for any number."""

    window = 16
    least_work = 0.0

    def __init__(self, workers: Workers, graph: object, control: Control) -> None:
        self._workers, self._graph, self._control = workers, graph, control

    def submit(self, task: GraphTask) -> Ticket:
        return self._workers.submit(partial(task, self._graph, self._control))

    def result(self, ticket: Ticket) -> Any:
        return self._workers.result(ticket)

    def cancel(self, ticket: Ticket) -> None:
        ticket.task = None
