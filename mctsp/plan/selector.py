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

_TURN = "%s: %s at effort %d gained %.4f for %.3g of work; ratio %.5f, %d tours"


class MethodSelector:
    """`leader` is the aim that this one's urgency is measured against."""

    def __init__(
        self, context: RunContext, aim: Aim, methods: Callable[[], list[Method]], leader: Aim
    ) -> None:
        self._context = context
        self._tuning = context.tuning
        self._aim = aim
        self._leader = leader
        self._methods = methods
        self._accounts: list[Account] = []  # opened on demand, since a small graph needs none
        self.queues: list[JobQueue] = []
        self.charged = 0.0  # its work, counted for more while its share is small
        self._work = 0.0
        self._work_at_progress = 0.0
        self._gain_since_progress = 0.0

    def is_open(self, budget: float) -> bool:
        if not self._context.solved_sums or not self._aim.is_open():
            return False
        if not self._accounts:
            self._accounts = [Account(method) for method in self._methods()]
            self.queues = [account.queue for account in self._accounts]
        usable = self._usable(budget)
        return bool(usable) and not self._is_idle(usable, budget)

    def take_turn(self, budget: float) -> None:
        context = self._context
        tuning = self._tuning
        before = context.work
        least = least_turn(context)
        # The first turns double, since the interpreter would outweigh shorter ones.
        early = min(before, tuning.first_turns * tuning.least_turn)
        allowance = max(tuning.turn * self._work, early, least)
        trial = max(tuning.trial * tuning.turn * self._work, least)
        urgency = self._urgency()
        focus = self._aim.focus(allowance)
        usable = self._usable(budget)
        account = self._most_neglected(usable, focus, trial)
        if account is None:
            account = max(usable, key=lambda each: each.promise(focus, trial, context.work))
        else:
            allowance = trial
        allowance = account.allowance(allowance)

        turn = Turn(work=0, finished=0)
        gain = 0.0
        if len(focus.corners):
            context.proof.set_resolution(focus.resolution, focus.quality.gauge)
            jobs = account.method.jobs(focus, account.effort)
            turn = account.queue.take_turn(jobs, allowance, most=2 * allowance)
            context.turn_to(CORNERS)
            context.proof.set_resolution(0)
            gain = self._aim.gain(focus)
        context.proof.update(0)
        context.spent += tuning.turn_overhead
        self._work += context.work - before
        self.charged += (context.work - before) / urgency / self._aim.weight
        self._book(account, turn, gain, allowance)

    def _urgency(self) -> float:
        """An aim that is nearly met gets less of the work than the leader, but never none."""
        if self._aim is self._leader:
            return 1.0
        urgency = self._aim.urgency() / self._leader.urgency()
        return min(max(urgency, self._tuning.least_urgency), 1)

    def _is_idle(self, usable: list[Account], budget: float) -> bool:
        """Whether its work has doubled in vain. A method that has grown dear need not fail anew."""
        is_patient = budget == math.inf or self._context.traits.has_order
        doublings = self._tuning.idle_doublings if is_patient else 1
        if self._work <= 2**doublings * self._work_at_progress or not len(self._context.archive):
            return False
        dear = self._tuning.dear_job * budget
        return all(each.tried_in_vain or each.queue.usual_work >= dear for each in usable)

    def _usable(self, budget: float) -> list[Account]:
        """Those that can work now, and that wait for no cheaper one to fail."""
        longest = self._tuning.longest_job * budget
        ready = [
            each
            for each in self._accounts
            if each.method.is_ready() and each.queue.unpaid < longest
        ]
        hopeful = {type(each.method) for each in ready if not each.effort}
        unjudged = {type(each.method) for each in ready if not each.queue.is_judged}
        usable = []
        for each in ready:
            follows = each.method.follows
            if not (each.method.waits_for & unjudged or (follows and follows <= hopeful)):
                usable.append(each)
        return usable

    def _most_neglected(self, usable: list[Account], focus: Focus, trial: float) -> Account | None:
        """A method that has had too little work to be judged, if trying it costs little."""
        tuning = self._tuning
        now = self._context.work
        suits = {each: each.method.suits(focus) for each in usable}
        best_rate = max(each.rate(now) * suits[each] ** 2 for each in usable)
        neglected = []
        for each in usable:
            share = tuning.curiosity / 2**each.effort * self._work
            if suits[each] <= tuning.least_suitable:
                # The split into reasons is rough, so even this is tried once that costs little.
                is_due = not each.queue.is_judged and each.charged + trial <= 2 * share
            else:
                first_trial = tuning.first_curiosity * now * suits[each] ** 2
                may_go_on = not each.queue.is_judged and each.queue.unpaid + trial <= first_trial
                is_due = each.charged <= share or may_go_on
            if is_due and each.allowance(trial) * best_rate <= tuning.forgone:
                neglected.append(each)
        return max(neglected, key=lambda each: each.hope(trial), default=None)

    def _book(self, account: Account, turn: Turn, gain: float, allowance: float) -> None:
        context = self._context
        name = account.method.name
        figures = account.effort, gain, turn.work, context.proof.ratio, len(context.archive)
        LOG.debug(_TURN, self._aim.name, name, *figures)
        context.ledger.entries[name].gain += gain
        account.book(turn, gain, allowance, context.work)
        for each in self._accounts:
            each.forgive_if_changed()
        self._gain_since_progress += gain
        if self._gain_since_progress > self._tuning.least_gain:
            self._work_at_progress = self._work
            self._gain_since_progress = 0
            for each in self._accounts:
                each.tried_in_vain = False


def least_turn(context: RunContext) -> int:
    return max(context.tuning.least_turn, context.tuning.least_turn_per_vertex * context.graph.n)
