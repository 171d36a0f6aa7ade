"""The work towards one aim: it runs each turn, and books what that has cost and gained."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mctsp.core.ledger import CORNERS, LOG
from mctsp.plan.account import Account
from mctsp.plan.aim import Aim
from mctsp.plan.choice import Choice, Chooser, usual_turn_work
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus
from mctsp.plan.job_queue import JobQueue, Turn
from mctsp.plan.methods.method import Method

_TURN_FORMAT = "%s: %s at effort %d gained %.4f for %.3g of work; ratio %.5f, %d tours"


class MethodSelector:
    """A member of a stage, which gives each of its turns to one of the methods for its aim.

    The aim's urgency is measured against that of the `leader`.

    Attributes:
        charged: Its work, divided by its aim's weight and urgency. The member with the least gets
            the next turn.
    """

    def __init__(
        self, context: RunContext, aim: Aim, get_methods: Callable[[], list[Method]], leader: Aim
    ) -> None:
        self.queues: list[JobQueue] = []
        self.charged = 0.0
        self._context = context
        self._tuning = context.tuning
        self._aim = aim
        self._leader = leader
        self._get_methods = get_methods
        self._accounts: list[Account] = []  # They are opened late, since a small graph needs none.
        self._in_background: dict[JobQueue, Choice] = {}
        self._work = 0.0
        self._work_at_progress = 0.0
        self._gain_since_progress = 0.0

    def is_open(self, stage_budget: float) -> bool:
        """Whether its aim is still open, and some method may yet help."""
        if not self._context.solved_sums or not self._aim.is_open():
            return False
        if not self._accounts:
            self._accounts = [Account(method) for method in self._get_methods()]
            self.queues = [account.queue for account in self._accounts]
        usable = self._usable_accounts(stage_budget)
        has_free_method = any(account.queue.in_background is None for account in usable)
        return has_free_method and not self._has_stalled(usable, stage_budget)

    def take_turn(self, stage_budget: float) -> None:
        """Finds the weak corners, and lets one method work on them."""
        context = self._context
        work_before = context.work
        urgency = self._urgency()
        choice = self._choose(self._usable_accounts(stage_budget))
        queue = choice.account.queue
        if queue.in_background is not None:
            queue.due_at = context.work  # The stage then collects that method's last turn.
            self._charge(context.work - work_before, urgency)
            return

        turn = Turn(work=0, finished_jobs=0)
        gain = 0.0
        if len(choice.focus.corners) > 0:
            if not self._suits_background(choice):
                turn = self._run_jobs(choice)
                gain = self._aim.gain(choice.focus)
            elif self._begin_jobs(choice):
                self._in_background[queue] = choice
                self._charge(context.work - work_before, urgency)
                return
        self._close_turn(work_before, urgency)
        self._book(choice, turn, gain)

    def queues_in_background(self) -> list[JobQueue]:
        """Those in which it has begun a turn that is yet to be ended."""
        return list(self._in_background)

    def end_turn(self, queue: JobQueue) -> None:
        """Collects a turn from the background, or drops it if other turns have met the aim."""
        choice = self._in_background.pop(queue)
        if not self._aim.is_open():
            queue.cancel_turn()
            return
        work_before = self._context.work
        urgency = self._urgency()
        gain_of_others = self._aim.gain(choice.focus)
        with self._at_resolution_of(choice.focus):
            turn = queue.collect_turn()
        gain = max(self._aim.gain(choice.focus) - gain_of_others, 0)
        self._close_turn(work_before, urgency)
        self._book(choice, turn, gain)

    def _close_turn(self, work_before: int, urgency: float) -> None:
        context = self._context
        context.proof.update(0)
        context.add_work(self._tuning.turn_overhead)
        self._charge(context.work - work_before, urgency)

    def _charge(self, work: int, urgency: float) -> None:
        self._work += work
        self.charged += work / urgency / self._aim.weight

    def _urgency(self) -> float:
        """Its share of the leader's work. That is small if its aim is nearly met, but never 0."""
        if self._aim is self._leader:
            return 1.0
        urgency = self._aim.urgency() / self._leader.urgency()
        return min(max(urgency, self._tuning.least_urgency), 1)

    def _has_stalled(self, usable: list[Account], stage_budget: float) -> bool:
        """Whether its work has doubled without progress, and all cheap methods have failed."""
        context = self._context
        is_patient = (
            stage_budget == math.inf or context.traits.has_order or context.traits.has_optional
        )
        doublings = self._tuning.idle_doublings if is_patient else 1
        if self._work <= 2**doublings * self._work_at_progress or not context.has_tour:
            return False
        costly_work = self._tuning.costly_job_share * stage_budget
        cheap = [account for account in usable if account.queue.usual_job_work < costly_work]
        return all(account.has_failed_since_progress for account in cheap)

    def _usable_accounts(self, stage_budget: float) -> list[Account]:
        """The accounts of the methods that can work now, and that wait for no cheaper one."""
        longest_job = self._tuning.longest_job_share * stage_budget
        ready = []
        for account in self._accounts:
            if account.method.is_ready() and account.queue.unjudged_work < longest_job:
                ready.append(account)
        never_failed = {type(account.method) for account in ready if not account.has_failed}
        unjudged = {type(account.method) for account in ready if not account.queue.is_judged}
        usable = []
        for account in ready:
            method = account.method
            waits_for_result = not method.waits_for.isdisjoint(unjudged)
            waits_for_failure = bool(method.follows) and method.follows <= never_failed
            if not (waits_for_result or waits_for_failure):
                usable.append(account)
        return usable

    def _choose(self, usable: list[Account]) -> Choice:
        usual_work = usual_turn_work(self._context, self._work)
        focus = self._aim.focus(usual_work)
        return Chooser(self._context, focus, self._work, usual_work).choose(usable)

    def _suits_background(self, choice: Choice) -> bool:
        """Whether the turn has a few long jobs, which would leave threads idle."""
        account = choice.account
        if not (self._aim.allows_background and account.method.allows_background()):
            return False
        most_work = self._tuning.most_background_share * self._context.work
        if not self._tuning.least_background_work <= choice.allowance <= most_work:
            return False
        return account.queue.fills_turn_with_one_batch(choice.allowance)

    def _run_jobs(self, choice: Choice) -> Turn:
        account, allowance, focus = choice
        most_work = self._tuning.turn_overrun * allowance
        with self._at_resolution_of(focus):
            jobs = account.method.jobs(focus, account.effort)
            return account.queue.take_turn(jobs, allowance, most_work)

    def _begin_jobs(self, choice: Choice) -> bool:
        """Returns whether the method had any."""
        account, allowance, focus = choice
        most_work = self._tuning.turn_overrun * allowance
        wait = self._tuning.background_wait_share * allowance
        with self._at_resolution_of(focus):
            jobs = account.method.jobs(focus, account.effort)
            return account.queue.begin_turn(jobs, allowance, most_work, wait)

    @contextmanager
    def _at_resolution_of(self, focus: Focus) -> Iterator[None]:
        """Within the block, the archive passes over tours that improve it too little."""
        proof = self._context.proof
        proof.set_resolution(focus.resolution, focus.quality.gauge)
        yield
        self._context.switch_to(CORNERS)
        proof.set_resolution(0)

    def _book(self, choice: Choice, turn: Turn, gain: float) -> None:
        account, allowance, focus = choice
        context = self._context
        name = account.method.name
        LOG.debug(
            _TURN_FORMAT,
            self._aim.name,
            name,
            account.effort,
            gain,
            turn.work,
            context.proof.ratio,
            len(context.archive),
        )
        context.ledger.entries[name].gain += gain
        account.book(turn, focus, gain, allowance, context.work)
        for other in self._accounts:
            other.forgive_if_changed()
        self._note_progress(gain)

    def _note_progress(self, gain: float) -> None:
        """Once the gains add up to progress, each method has to fail anew before the aim stalls."""
        self._gain_since_progress += gain
        if self._gain_since_progress > self._tuning.progress_gain:
            self._work_at_progress = self._work
            self._gain_since_progress = 0
            for account in self._accounts:
                account.has_failed_since_progress = False
