"""The loop that gives each turn to the member of a stage that has had least work.

The turns never depend on the time limit. A limit cuts their sequence short, or lets it go on.
"""

from collections.abc import Iterable

from mctsp.core.ledger import CORNERS
from mctsp.plan.context import RunContext
from mctsp.plan.job_queue import JobQueue
from mctsp.plan.stage import Member, Stage


class Planner:
    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._members: list[Member] = []  # Those of this stage, and earlier ones that hold jobs.

    def run(self, stages: Iterable[Stage]) -> None:
        self._context.switch_to(CORNERS)
        for stage in stages:
            self._let_go_of_finished_members()
            self._members += stage.members
            while member := stage.next_member():
                member.take_turn(stage.budget)
                self._limit_memory()
        for queue in self._waiting_queues():
            while queue.suspended:
                queue.abandon_last()

    def close(self) -> None:
        """Frees the jobs that an exception has left behind. Call it once the threads have ended."""
        for member in self._members:
            for queue in member.queues:
                queue.close()

    def _let_go_of_finished_members(self) -> None:
        """Keeps only those with jobs that can go on, so that a layer's graph is freed in time."""
        for queue in self._waiting_queues():
            while queue.context.is_over and queue.suspended:
                queue.abandon_last()
        self._members = [member for member in self._members if _has_suspended(member)]

    def _limit_memory(self) -> None:
        """Drops suspended jobs while they hold too much. Stale ones may hold far less."""
        tuning = self._context.tuning
        queues = self._waiting_queues()
        _drop_down_to(tuning.most_stale_bytes, [queue for queue in queues if queue.is_stale])
        job_bytes = tuning.job_bytes_per_vertex * self._context.graph.n
        most_bytes = max(tuning.most_suspended_bytes, tuning.least_suspended_jobs * job_bytes)
        _drop_down_to(most_bytes, queues)

    def _waiting_queues(self) -> list[JobQueue]:
        """The queues with suspended jobs. One that several aims share is listed once."""
        queues = []
        for member in self._members:
            for queue in member.queues:
                if queue.suspended and queue not in queues:
                    queues.append(queue)
        return queues


def _drop_down_to(most_bytes: int, queues: list[JobQueue]) -> None:
    """Drops jobs, from the method that holds most, until all together hold no more than this."""
    while sum(queue.memory for queue in queues) > most_bytes:
        fullest = max(queues, key=lambda queue: queue.memory)
        fullest.abandon_last()


def _has_suspended(member: Member) -> bool:
    return any(queue.suspended for queue in member.queues)
