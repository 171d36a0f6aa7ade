"""The side of `remote.py` that runs on an executor's workers, and keeps graphs between tasks."""

import pickle
import uuid
from typing import Any, NamedTuple

from mctsp.core.control import Control
from mctsp.core.workers import GraphTask

_KEPT_GRAPHS = 4  # per worker, for runs that share an executor


class Message(NamedTuple):
    run: str  # names the run, and with it the graph
    attempt: int  # makes each message unique, since Dask would not run an equal one again
    seconds: float  # that the run has left
    task: GraphTask


class _KeptGraph(NamedTuple):
    graph: object
    worker: str  # a random name for this copy, by which the sender counts the workers that have one


# This is the package's only global state. Nothing else on a worker outlasts a task.
_graph_of_run: dict[str, _KeptGraph] = {}


def perform(pickled_message: bytes, pickled_graph: bytes | None) -> tuple[str, Any] | None:
    """Runs a task, and returns the worker's name and the result, or None if it lacks the graph."""
    message: Message = pickle.loads(pickled_message)
    kept = _graph_of_run.get(message.run)
    if kept is None:
        if pickled_graph is None:
            return None
        kept = _keep_graph(message.run, pickled_graph)
    result = message.task(kept.graph, Control(message.seconds))
    return kept.worker, result


def forget_graph(run: str) -> None:
    _graph_of_run.pop(run, None)


def _keep_graph(run: str, pickled_graph: bytes) -> _KeptGraph:
    """Stores a run's graph, after dropping the oldest ones to make room for it."""
    still_kept = _KEPT_GRAPHS - 1
    for old_run in list(_graph_of_run)[:-still_kept]:
        forget_graph(old_run)
    kept = _KeptGraph(pickle.loads(pickled_graph), uuid.uuid4().hex)
    # Another thread of this worker may have stored the graph in the meantime.
    return _graph_of_run.setdefault(run, kept)
