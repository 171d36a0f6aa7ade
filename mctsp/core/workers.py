"""Threads for independent tasks.

`concurrent.futures` takes locks in Python code, which a Ctrl-C can leave held. `SimpleQueue` cannot
be interrupted halfway.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from mctsp.core.control import Control

POLL_SECONDS = 0.02  # between two checks for the end of the run, while waiting for a result
# A task that needs only the graph and the control as arguments, and so can run on another machine.
GraphTask = Callable[[Any, Control], Any]


@dataclass(eq=False)
class Ticket:
    """A submitted task, by which its result is asked for."""

    task: Callable[[], Any] | None  # None once it is cancelled
    is_queued: bool = False  # for a thread; otherwise it runs when its result is asked for
    is_done: bool = False  # whether its thread has handed it back
    is_whole: bool = False  # whether it ended before the run did
    result: Any = None


class Batch(NamedTuple):
    """The results of some tasks, in the order of the tasks."""

    whole: list[Any]  # up to the first task that the end of the run has cut short
    partial: list[Any]  # from that task on, without those that have no result


class Workers:
    """A pool of threads. Results come in the order asked for, whatever the number of threads."""

    def __init__(self, count: int, control: Control) -> None:
        self._count = count
        self._control = control
        self._threads: list[threading.Thread] = []
        self._waiting: SimpleQueue[Ticket | None] = SimpleQueue()
        self._done: SimpleQueue[Ticket] = SimpleQueue()
        self._uncollected_count = 0  # of the tasks that were queued

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._threads:
            self._control.stop()  # A cancelled task may still be running.
        for _thread in self._threads:
            self._waiting.put(None)  # Each None ends one thread.
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def run(self, tasks: Sequence[Callable[[], Any]]) -> Batch:
        """Runs the tasks and waits for all of them."""
        # A single task is not queued, and so runs on the calling thread, unless all threads are
        # busy in the background. More tasks would then run at once than there are workers.
        is_queued = len(tasks) > 1 or self._unfinished_count() >= self._count
        ticket_for = self.submit if is_queued else Ticket
        return self.gather([ticket_for(task) for task in tasks])

    def gather(self, tickets: Sequence[Ticket]) -> Batch:
        """Waits for all of these tasks."""
        results = [self.result(ticket) for ticket in tickets]
        self._control.check()
        whole = [ticket.result for ticket in takewhile(lambda ticket: ticket.is_whole, tickets)]
        others = [result for result in results[len(whole) :] if result is not None]
        return Batch(whole, others)

    def submit(self, task: Callable[[], Any]) -> Ticket:
        """Queues a task. With one thread, it runs only when its result is asked for."""
        if self._count <= 1:
            return Ticket(task)
        if len(self._threads) < self._count:
            thread = threading.Thread(target=self._serve, name="mctsp", daemon=True)
            self._threads.append(thread)
            thread.start()
        ticket = Ticket(task, is_queued=True)
        self._waiting.put(ticket)
        self._uncollected_count += 1
        return ticket

    def result(self, ticket: Ticket) -> Any:
        """The task's result, or None if the run ended before it began."""
        if not ticket.is_queued:
            self._perform(ticket)
            return ticket.result
        while not ticket.is_done:
            self._control.check()
            self._collect_one()
        return ticket.result

    def _unfinished_count(self) -> int:
        return self._uncollected_count - self._done.qsize()

    def _collect_one(self) -> None:
        """Waits briefly for any task to finish, and raises the exception if it ended in one."""
        with suppress(Empty):
            finished = self._done.get(timeout=POLL_SECONDS)
            self._uncollected_count -= 1
            if isinstance(finished.result, BaseException):
                raise finished.result
            finished.is_done = True

    def _perform(self, ticket: Ticket) -> None:
        task = ticket.task  # It is read only once, since another thread may cancel it.
        if task is None or self._control.check():
            return
        ticket.result = task()
        ticket.is_whole = self._control.reason is None

    def _serve(self) -> None:
        """The loop of each thread."""
        for ticket in iter(self._waiting.get, None):
            try:
                self._perform(ticket)
            except BaseException as error:
                ticket.result = error
            self._done.put(ticket)


class Runner(Protocol):
    """Runs tasks that need nothing but the graph, on threads or on an executor."""

    window: int  # how many tasks the caller should keep submitted
    least_work: float  # that a task should have, to be worth sending

    def submit(self, task: GraphTask) -> Any: ...

    def result(self, ticket: Any) -> Any:
        """The task's result, or None if the run ended first."""

    def cancel(self, ticket: Any) -> None: ...

    def on(self, graph: object, derive: Callable[[Any], Any]) -> "Runner":
        """A runner for another graph, which `derive` makes from this one's."""


class LocalRunner:
    """Runs tasks on threads. The window is fixed, so that their number changes no result."""

    window = 16
    least_work = 0.0

    def __init__(self, workers: Workers, graph: object, control: Control) -> None:
        self._workers = workers
        self._graph = graph
        self._control = control

    def submit(self, task: GraphTask) -> Ticket:
        return self._workers.submit(partial(task, self._graph, self._control))

    def result(self, ticket: Ticket) -> Any:
        return self._workers.result(ticket)

    def cancel(self, ticket: Ticket) -> None:
        ticket.task = None

    def on(self, graph: object, derive: Callable[[Any], Any]) -> Runner:
        return LocalRunner(self._workers, graph, self._control)


class DerivedRunner:
    """Lets each task make its graph from that of another runner, so that none has to be sent."""

    def __init__(self, runner: Runner, derive: Callable[[Any], Any]) -> None:
        self.window = runner.window
        self.least_work = runner.least_work
        self._runner = runner
        self._derive = derive

    def submit(self, task: GraphTask) -> Any:
        return self._runner.submit(partial(_run_on_derived, task, self._derive))

    def result(self, ticket: Any) -> Any:
        return self._runner.result(ticket)

    def cancel(self, ticket: Any) -> None:
        self._runner.cancel(ticket)

    def on(self, graph: object, derive: Callable[[Any], Any]) -> Runner:
        return DerivedRunner(self, derive)


def _run_on_derived(
    task: GraphTask, derive: Callable[[Any], Any], graph: Any, control: Control
) -> Any:
    return task(derive(graph), control)
