"""The calling thread is one of the workers."""

import threading

import pytest

from mctsp.core.control import Control
from mctsp.core.workers import Workers

PATIENCE = 30  # seconds, after which a test fails rather than hang


@pytest.mark.parametrize("count", [1, 2, 3])
def test_tasks_run_on_just_so_many_threads(count):
    together = threading.Barrier(count, timeout=PATIENCE)

    def meet_the_others():
        together.wait()
        return threading.current_thread()

    with Workers(count, Control()) as workers:
        threads = set(workers.run([meet_the_others] * 4 * count).whole)
    assert len(threads) == count
    assert threading.current_thread() in threads


def test_a_batch_does_not_wait_for_a_task_in_the_background():
    has_begun = threading.Event()
    release = threading.Event()

    def block():
        has_begun.set()
        return release.wait(PATIENCE)

    with Workers(2, Control()) as workers:
        ticket = workers.submit(block)
        assert has_begun.wait(PATIENCE)
        assert workers.run([release.is_set] * 3).whole == [False] * 3
        release.set()
        assert workers.result(ticket) is True


def test_an_exception_on_another_thread_reaches_the_caller():
    has_begun = threading.Event()

    def fail():
        has_begun.set()
        raise MemoryError("no room")

    with Workers(2, Control()) as workers:
        ticket = workers.submit(fail)
        assert has_begun.wait(PATIENCE)
        with pytest.raises(MemoryError, match="no room"):
            workers.result(ticket)


def test_a_cancelled_task_does_not_run():
    calls = []
    with Workers(1, Control()) as workers:
        ticket = workers.submit(lambda: calls.append(1))
        ticket.cancel()
        workers.result(ticket)
    assert calls == []
