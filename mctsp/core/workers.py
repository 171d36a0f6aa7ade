"""Threads for independent tasks.

`concurrent.futures` takes locks in Python code, which a Ctrl-C can leave held for all tasks.
`SimpleQueue` cannot be interrupted halfway, and each lock here belongs to one task.
"""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from mctsp.core.control import Control

POLL_SECONDS = 0.02  # between two checks for the end of the run, while waiting for a result
# A task that needs only the graph and the control as arguments, and so can run on another machine.
GraphTask = Callable[[Any, Control], Any]


class Ticket:
    """A submitted task, by which its result is asked for.

    Attributes:
        task: None once it has run, or is cancelled.
        is_whole: Whether it ended before the run did.
        error: The exception that it ended in, if another thread than the calling one ran it.
    """

    def __init__(self, task: Callable[[], Any]) -> None:
        self.task: Callable[[], Any] | None = task
        self.is_whole = False
        self.result: Any = None
        self.error: BaseException | None = None
        self._claimed = threading.Lock()
        self._unfinished = threading.Lock()
        self._unfinished.acquire()

    def claim(self) -> bool:
        """True only for the first thread that asks, which then has to run it and `finish` it."""
        return self._claimed.acquire(blocking=False)

    def finish(self) -> None:
        self.task = None
        self._unfinished.release()

    @property
    def is_finished(self) -> bool:
        return not self._unfinished.locked()

    def wait_briefly(self) -> None:
        if self._unfinished.acquire(timeout=POLL_SECONDS):
            self._unfinished.release()

    def cancel(self) -> None:
        """It will not begin. If it has begun, it goes on."""
        self.task = None


class Batch(NamedTuple):
    """The results of some tasks, in the order of the tasks."""

    whole: list[Any]  # up to the first task that the end of the run has cut short
    partial: list[Any]  # from that task on, without those that have no result


class Workers:
    """So many threads, of which the calling one is the first. It runs tasks whenever it would wait.

    Results come in the order asked for, whatever the number of threads.
    """

    def __init__(self, count: int, control: Control) -> None:
        self._other_count = count - 1
        self._control = control
        self._threads: list[threading.Thread] = []
        self._waiting: SimpleQueue[Ticket | None] = SimpleQueue()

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
        # The calling thread keeps the first task, so a single one wakes no other thread.
        kept = [Ticket(task) for task in tasks[:1]]
        submitted = [self.submit(task) for task in tasks[1:]]
        return self.gather(kept + submitted)

    def gather(self, tickets: Sequence[Ticket]) -> Batch:
        """Waits for all of these tasks."""
        results = [self.result(ticket) for ticket in tickets]
        self._control.check()
        whole = [ticket.result for ticket in takewhile(lambda ticket: ticket.is_whole, tickets)]
        others = [result for result in results[len(whole) :] if result is not None]
        return Batch(whole, others)

    def submit(self, task: Callable[[], Any]) -> Ticket:
        """Queues a task. With one thread, it runs only when its result is asked for."""
        ticket = Ticket(task)
        if len(self._threads) < self._other_count:
            thread = threading.Thread(target=self._serve, name="mctsp", daemon=True)
            self._threads.append(thread)
            thread.start()
        if self._threads:
            self._waiting.put(ticket)
        return ticket

    def result(self, ticket: Ticket) -> Any:
        """The task's result, or None if the run ended before it began."""
        self._run_unless_claimed(ticket)
        while not ticket.is_finished:
            self._control.check()
            other = self._next_waiting()
            if other is None:
                ticket.wait_briefly()
            else:
                self._run_unless_claimed(other)
        if ticket.error is not None:
            raise ticket.error
        return ticket.result

    def _next_waiting(self) -> Ticket | None:
        try:
            return self._waiting.get_nowait()
        except Empty:
            return None

    def _run_unless_claimed(self, ticket: Ticket) -> None:
        if ticket.claim():
            self._perform(ticket)
            ticket.finish()

    def _perform(self, ticket: Ticket) -> None:
        task = ticket.task  # It is read only once, since another thread may cancel it.
        if task is None or self._control.check():
            return
        ticket.result = task()
        ticket.is_whole = self._control.reason is None

    def _serve(self) -> None:
        """The loop of each thread but the calling one."""
        for ticket in iter(self._waiting.get, None):
            try:
                self._run_unless_claimed(ticket)
            except BaseException as error:
                ticket.error = error
                ticket.finish()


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
        ticket.cancel()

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
