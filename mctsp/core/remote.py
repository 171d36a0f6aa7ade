"""Runs tasks on a `concurrent.futures.Executor`, whose workers may be far away and may die.

An executor cannot address a worker. So a task travels without the graph, and goes again with it
if its worker has none. Only a thread of ours calls the executor, so that not even a call that never
returns can hold the run.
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
from typing import Any, NamedTuple

from mctsp.core.control import Control
from mctsp.core.workers import POLL_SECONDS, GraphTask, LocalRunner

_KEPT_GRAPHS = 4  # per worker, for runs that share an executor
_MOST_MISSES = 4  # before the graph goes along, though a worker that has it seems to be free
_MOST_FAILURES = 3
# A task is overdue after the time that workers take to start, and many times its slowest journey.
_START_SECONDS = 5.0
_JOURNEYS = 10
_PARTING_SECONDS = 1.0  # for the executor to take the last cancellations


class _Held(NamedTuple):
    graph: object
    holder: str


# The one piece of global state: nothing else of a worker outlasts a task.
_graph4run: dict[str, _Held] = {}


class _Message(NamedTuple):
    run: str
    attempt: int  # Dask would take a message that it has seen for done
    seconds: float
    task: GraphTask


def _perform(message: bytes, graph: bytes | None) -> tuple[str, Any] | None:
    """Runs on a worker. Returns who holds the graph and the result, or None without the graph."""
    run, _, seconds, task = pickle.loads(message)
    held = _graph4run.get(run)
    if held is None and graph is not None:
        for old in list(_graph4run)[: 1 - _KEPT_GRAPHS]:
            _graph4run.pop(old, None)
        held = _graph4run.setdefault(run, _Held(pickle.loads(graph), uuid.uuid4().hex))
    return held and (held.holder, task(held.graph, Control(seconds)))


@dataclass(eq=False)
class _Errand:
    task: GraphTask
    future: Any = None
    sent_at: float = 0.0
    carries_graph: bool = False
    misses: int = 0
    failures: int = 0
    cancelled: bool = False
    overdue: bool = False
    refusal: Exception | None = None  # what `submit` raised
    result: Any = None


class RemoteRunner:
    """Keeps `slots` tasks in flight. One that is overdue, or keeps getting lost, is run here.

    An overdue task keeps its slot, so an executor that has fallen silent is sent nothing more
    until it answers again.
    """

    least_work = 1.5e8  # a few tenths of a second, against a journey of a few hundredths

    def __init__(self, executor: Any, slots: int, graph: object, control: Control) -> None:
        self._executor, self._slots, self._graph, self._control = executor, slots, graph, control
        self.window = max(LocalRunner.window, 4 * slots)
        self._run, self._attempts = uuid.uuid4().hex, 0
        self._waiting: deque[_Errand] = deque()
        self._flying: set[_Errand] = set()
        self._landed: SimpleQueue[_Errand] = SimpleQueue()
        self._calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._caller = threading.Thread(target=self._call_executor, name="mctsp", daemon=True)
        self._holders: set[str] = set()
        self._slowest_journey = 0.0
        self._given_up = False
        self.trouble: str | None = None  # why tasks were run here

    def __enter__(self) -> "RemoteRunner":
        self._caller.start()
        return self

    def __exit__(self, *_: object) -> None:
        for errand in list(self._flying):
            self.cancel(errand)
        self._calls.put(None)
        self._caller.join(_PARTING_SECONDS)
        _graph4run.pop(self._run, None)  # the workers may be threads of this process

    def submit(self, task: GraphTask) -> _Errand:
        self._waiting.append(errand := _Errand(task))
        self._serve(0)
        return errand

    def result(self, ticket: _Errand) -> Any:
        while ticket.result is None and not self._control.check():
            if self._given_up or self._is_held_up(ticket):
                self.trouble = (
                    self.trouble or "tasks were long overdue on the executor, and run here"
                )
                ticket.cancelled = True
                return ticket.task(self._graph, self._control)
            self._serve(POLL_SECONDS)
        return ticket.result

    def cancel(self, ticket: _Errand) -> None:
        ticket.cancelled = True
        if ticket in self._flying:
            self._calls.put(partial(_withdraw, ticket))

    def _is_held_up(self, errand: _Errand) -> bool:
        """Whether it is overdue, or waits for a slot while all that have one are."""
        self._serve(0)
        patience = _START_SECONDS + _JOURNEYS * self._slowest_journey
        awaited = [errand] if errand in self._flying else list(self._flying)
        if errand.result is not None or not awaited:
            return False
        for other in awaited:
            other.overdue |= self._control.elapsed - other.sent_at > patience
        return all(other.overdue for other in awaited)

    def _serve(self, patience: float) -> None:
        with suppress(Empty):
            while True:
                # In Python 3.10, a blocking call with a timeout of 0 can wait for ever.
                self._receive(self._landed.get(block=patience > 0, timeout=patience))
                patience = 0
        while self._waiting and len(self._flying) < self._slots and not self._given_up:
            if not (errand := self._waiting.popleft()).cancelled:
                self._send(errand)

    def _send(self, errand: _Errand) -> None:
        holders = len(self._holders) + sum(other.carries_graph for other in self._flying)
        all_busy = holders <= len(self._flying) and (errand.misses > 0 or not holders)
        errand.carries_graph = all_busy or errand.misses >= _MOST_MISSES
        self._attempts += 1
        seconds = self._control.deadline - self._control.elapsed
        message = pickle.dumps(_Message(self._run, self._attempts, seconds, errand.task))
        graph = pickle.dumps(self._graph) if errand.carries_graph else None
        errand.sent_at, errand.overdue = self._control.elapsed, False
        self._flying.add(errand)
        self._calls.put(partial(self._hand_over, errand, message, graph))

    def _call_executor(self) -> None:
        for call in iter(self._calls.get, None):
            call()

    def _hand_over(self, errand: _Errand, message: bytes, graph: bytes | None) -> None:
        try:
            errand.future = self._executor.submit(_perform, message, graph)
            errand.future.add_done_callback(lambda _: self._landed.put(errand))
        except Exception as error:
            errand.refusal = error
            self._landed.put(errand)

    def _receive(self, errand: _Errand) -> None:
        self._flying.discard(errand)
        if errand.refusal is not None:
            self._give_up(errand.refusal)
            return
        future = errand.future
        error = RuntimeError("a task was cancelled") if future.cancelled() else future.exception()
        if error is None:
            journey = self._control.elapsed - errand.sent_at
            self._slowest_journey = max(self._slowest_journey, journey)
        if errand.cancelled:
            return
        if error is None and (reply := future.result()) is not None:
            holder, errand.result = reply
            self._holders.add(holder)
            return
        if error is None:
            errand.misses += 1
        else:
            errand.failures += 1
        if errand.failures >= _MOST_FAILURES:
            self._give_up(error)
        self._waiting.appendleft(errand)

    def _give_up(self, error: BaseException | None) -> None:
        self._given_up = True
        self.trouble = f"the executor failed, so its tasks were run here: {error!r}"


def _withdraw(errand: _Errand) -> None:
    # The run has no more use for the task, so an executor that fails here does no harm.
    with suppress(Exception):
        errand.future.cancel()
