"""The work towards one aim: what each remedy has cost and gained, and which one is next."""

import logging
import math
from dataclasses import dataclass

from mctsp.plan.aims import Aim, Focus
from mctsp.plan.context import RunContext
from mctsp.plan.remedies.remedy import Remedy

LOG = logging.getLogger("mctsp")
_TURN = "%s: %s at effort %d gained %.4f for %.3g of work; ratio %.5f, %d tours"
_TOTAL = "%s: %s gained %.3f for %.3g of work in %d turns, up to effort %d"


@dataclass(eq=False)
class Account:
    """What one remedy has done for one aim."""

    remedy: Remedy
    effort: int = 0
    turns: int = 0
    work: float = 0
    gain: float = 0
    charged: float = 0  # its work, and what it was offered and could not use
    recent_work: float = 0  # these two fade with each turn of its own
    recent_gain: float = 0
    last_turn_at: float = 1
    overrun: float = 0  # what its next turn may take, if the last did not keep to its allowance
    tried_in_vain: bool = False  # since the aim last gained
    grounds: object = None  # of the remedy, at its last turn

    @property
    def cost(self) -> float:
        return max(self.remedy.cost(self.effort), self.overrun)

    def book(self, gain: float, work: float, allowance: float, now: float) -> None:
        """A turn that gains next to nothing raises the effort of the next."""
        self.turns, self.last_turn_at, self.grounds = self.turns + 1, now, self.remedy.grounds()
        self.work, self.gain = self.work + work, self.gain + gain
        self.charged += max(work, allowance)
        self.overrun = 2 * work if work > 2 * allowance else 0
        self.recent_work = self.recent_work / 3 + work
        self.recent_gain = self.recent_gain / 3 + gain
        if gain < self.remedy.tuning.least_gain / 100:
            self.effort = min(self.effort + 1, self.remedy.most_effort)
            self.tried_in_vain = self.effort >= self.remedy.patience

    def rate(self, now: float) -> float:
        """Its recent gain per work. Every return falls as a run goes on, so an old one is cut."""
        if not self.recent_work:
            return 0.0
        return self.recent_gain / self.recent_work * self.last_turn_at / now

    def hope(self, trial: float) -> float:
        """The gain per work that it is trusted with. That halves with each sure failure."""
        failures = max(self.effort - self.remedy.patience, 0)
        return self.remedy.tuning.trust * 0.5**failures / (self.charged + max(self.cost, trial))


class Pursuit:
    def __init__(self, context: RunContext, aim: Aim, remedies: list[Remedy]) -> None:
        self._context, self._tuning = context, context.tuning
        self.aim, self.accounts = aim, [Account(remedy) for remedy in remedies]
        self.charged = 0.0  # its work, counted for more while its share is small
        self._work = self._work_at_gain = self._gain_since = 0.0

    def is_open(self, budget: float) -> bool:
        return bool(self._usable(budget)) and self.aim.is_open()

    def is_idle(self, budget: float) -> bool:
        """Whether its work has doubled in vain. A remedy that has grown dear need not fail anew."""
        is_patient = budget == math.inf or self._context.graph.rules.order is not None
        doublings = self._tuning.idle_doublings if is_patient else 1
        if self._work <= 2**doublings * self._work_at_gain or not len(self._context.archive):
            return False
        left = (each for each in self._usable(budget) if not each.turns or each.cost < budget / 16)
        return all(each.tried_in_vain for each in left)

    def take_turn(self, budget: float) -> float:
        """Returns its work."""
        context, tuning, before = self._context, self._tuning, self._context.work
        shortest = 8 * tuning.overhead
        # The first turns double, since the interpreter would outweigh shorter ones.
        allowance = max(tuning.turn * self._work, min(max(before, shortest), 4 * shortest))
        trial = max(tuning.turn * self._work / 4, shortest)
        focus = self.aim.focus(allowance)
        account, on_trial = self._choose(self._usable(budget), focus, trial)
        allowance, gain, began = trial if on_trial else allowance, 0.0, context.work
        if len(focus.corners):
            context.proof.set_resolution(focus.resolution, focus.quality.gauge)
            account.remedy.treat(focus, account.effort, allowance)
            context.proof.set_resolution(0)
            gain = self.aim.gain(focus)
        context.spent += 4 * tuning.overhead
        self._work += context.work - before
        self._book(account, gain, context.work - began, allowance)
        return context.work - before

    def log_totals(self) -> None:
        for each in filter(lambda each: each.turns, self.accounts):
            figures = each.gain, each.work, each.turns, each.effort
            LOG.info(_TOTAL, self.aim.name, each.remedy.name, *figures)

    def _usable(self, budget: float) -> list[Account]:
        """Those that the budget has room for, and that wait for no cheaper one to fail."""
        most = budget / 3
        failed = {type(each.remedy) for each in self.accounts if each.effort or each.cost >= most}
        cheap = [each for each in self.accounts if each.cost < most]
        return [each for each in cheap if not each.remedy.follows or failed & each.remedy.follows]

    def _choose(self, usable: list[Account], focus: Focus, trial: float) -> tuple[Account, bool]:
        """The most promising, or for a trial one that has had too little work to be judged."""
        tuning, now = self._tuning, self._context.work
        suits = {each: each.remedy.suits(focus) for each in usable}
        best = max(usable, key=lambda each: (each.rate(now) + each.hope(trial)) * suits[each] ** 2)
        rate = max(each.rate(now) * suits[each] ** 2 for each in usable)
        neglected = [
            each
            for each in usable
            if each.charged <= tuning.curiosity * self._work / 2**each.effort
            and suits[each] > 1 / 4
            and each.cost <= max(self._work, trial)
            and max(each.cost, trial) * rate <= tuning.forgone
        ]
        return max(neglected, key=lambda each: each.hope(trial), default=best), bool(neglected)

    def _book(self, account: Account, gain: float, work: float, allowance: float) -> None:
        context = self._context
        context.proof.update(0)
        figures = account.effort, gain, work, context.proof.ratio, len(context.archive)
        LOG.debug(_TURN, self.aim.name, account.remedy.name, *figures)
        account.book(gain, work, allowance, context.work)
        for each in self.accounts:
            if each.turns and each.grounds != each.remedy.grounds():
                each.effort, each.charged, each.tried_in_vain = 0, 0, False
        self._gain_since += gain
        if self._gain_since > self._tuning.least_gain:
            self._work_at_gain, self._gain_since = self._work, 0
            for each in self.accounts:
                each.tried_in_vain = False
