"""The loop that gives each slice of work to the pursuit or the errand that is most behind.

The turns never depend on the time limit. A limit cuts their sequence short, or lets it go on.
"""

from mctsp.core.ledger import CORNERS
from mctsp.plan.agenda import Stage
from mctsp.plan.context import RunContext
from mctsp.plan.job_queue import JobQueue


class Planner:
    def __init__(self, context: RunContext, agenda: list[Stage]) -> None:
        self._context = context
        self._agenda = agenda

    def run(self) -> None:
        self._context.turn_to(CORNERS)
        try:
            for stage in self._agenda:
                self._serve(stage)
        finally:
            for queue in self._waiting_queues():
                while queue.suspended:
                    queue.suspended.pop().abandon()

    def _serve(self, stage: Stage) -> None:
        context = self._context
        while context.proof.ratio < 1 and not context.control.check():
            due = stage.due()
            if not due:
                return
            min(due, key=lambda each: each.charged).take_turn(stage.budget)
            self._limit_memory()

    def _limit_memory(self) -> None:
        """Drops suspended jobs while they hold too much, from the method that holds most."""
        queues = self._waiting_queues()
        while sum(queue.memory for queue in queues) > self._context.tuning.suspended_bytes:
            max(queues, key=lambda queue: queue.memory).suspended.pop().abandon()

    def _waiting_queues(self) -> list[JobQueue]:
        """Those with suspended jobs, each once, though several aims may share a method."""
        members = [member for stage in self._agenda for member in stage.members]
        queues = [queue for member in members for queue in member.queues if queue.suspended]
        return list(dict.fromkeys(queues))
