"""The work towards one aim: what each method has cost and gained, and which one is next."""

import math
from collections.abc import Callable

from mctsp.core.ledger import CORNERS, LOG
from mctsp.plan.account import Account
from mctsp.plan.aim import Aim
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
        return bool(usable) and not self._has_stalled(usable, stage_budget)

    def take_turn(self, stage_budget: float) -> None:
        """Finds the weak corners, lets one method work on them, and books what that has gained."""
        context = self._context
        work_before = context.work
        usual_work = self._usual_turn_work()
        urgency = self._urgency()
        focus = self._aim.focus(usual_work)
        account, allowance = self._choose(self._usable_accounts(stage_budget), focus, usual_work)

        turn = Turn(work=0, finished_jobs=0)
        gain = 0.0
        if len(focus.corners) > 0:
            turn = self._run_jobs(account, focus, allowance)
            gain = self._aim.gain(focus)
        context.proof.update(0)
        context.add_work(self._tuning.turn_overhead)

        work = context.work - work_before
        self._work += work
        self.charged += work / urgency / self._aim.weight
        self._book(account, turn, focus, gain, allowance)

    def _usual_turn_work(self) -> float:
        tuning = self._tuning
        early_work = min(self._context.work, tuning.early_turn_factor * tuning.least_turn_work)
        return max(tuning.turn_share * self._work, early_work, self._context.least_turn_work)

    def _trial_work(self) -> float:
        share = self._tuning.trial_share * self._tuning.turn_share
        return max(share * self._work, self._context.least_turn_work)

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

    def _choose(
        self, usable: list[Account], focus: Focus, usual_work: float
    ) -> tuple[Account, float]:
        """The method for this turn, and its allowance of work."""
        trial_work = self._trial_work()
        neglected = self._neglected_accounts(usable, focus, trial_work)
        if neglected:
            tried = max(neglected, key=lambda account: account.prior_rate(trial_work))
            return tried, tried.allowance(trial_work)
        run_work = self._context.work
        best = max(usable, key=lambda account: account.expected_rate(focus, trial_work, run_work))
        rival = self._stale_rival(best, usable, focus, trial_work)
        if rival is not None:
            return rival, rival.allowance(trial_work)
        return best, best.allowance(usual_work)

    def _stale_rival(
        self, best: Account, usable: list[Account], focus: Focus, trial_work: float
    ) -> Account | None:
        """A method that may beat the best one, although its last turn was long ago.

        Without another trial, the first method to pay would keep the turn from a better one.
        """
        run_work = self._context.work
        stale = [
            account for account in usable if account is not best and account.is_stale(run_work)
        ]
        if not stale:
            return None
        rival = max(stale, key=lambda account: account.rescaled_rate(focus))
        rate_to_beat = max(
            best.rescaled_rate(focus),
            best.measured_rate(run_work),
            best.expected_rate(focus, trial_work, run_work),
        )
        return rival if rival.rescaled_rate(focus) > rate_to_beat else None

    def _neglected_accounts(
        self, usable: list[Account], focus: Focus, trial_work: float
    ) -> list[Account]:
        """The methods that have had too little work, and whose trial would forgo little gain."""
        run_work = self._context.work
        best_rate = max(account.measured_rate(run_work) * account.fit(focus) for account in usable)
        neglected = []
        for account in usable:
            if self._is_due_for_trial(account, focus, trial_work):
                forgone_gain = account.allowance(trial_work) * best_rate
                if forgone_gain <= self._tuning.most_forgone_gain:
                    neglected.append(account)
        return neglected

    def _is_due_for_trial(self, account: Account, focus: Focus, trial_work: float) -> bool:
        tuning = self._tuning
        queue = account.queue
        first_trial_work = tuning.first_exploration_share * self._context.work * account.fit(focus)
        if queue.first_job_work > first_trial_work + trial_work:  # It could not show anything.
            return False
        owed_work = tuning.exploration_share / 2**account.effort * self._work
        if account.suitability(focus) <= tuning.least_suitability:
            is_cheap = account.charged + trial_work <= tuning.unsuitable_trial_factor * owed_work
            return is_cheap and not queue.is_judged
        if account.charged <= owed_work:
            return True
        if account.has_had_fair_trial(focus):
            return False
        return queue.unjudged_work + trial_work <= first_trial_work

    def _run_jobs(self, account: Account, focus: Focus, allowance: float) -> Turn:
        """Runs a method's jobs, while the archive passes over tours that improve it too little."""
        proof = self._context.proof
        proof.set_resolution(focus.resolution, focus.quality.gauge)
        jobs = account.method.jobs(focus, account.effort)
        most_work = self._tuning.turn_overrun * allowance
        turn = account.queue.take_turn(jobs, allowance, most_work)
        self._context.switch_to(CORNERS)
        proof.set_resolution(0)
        return turn

    def _book(
        self, account: Account, turn: Turn, focus: Focus, gain: float, allowance: float
    ) -> None:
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
