"""Chooses the method for one turn: the best so far, unless another is due for a trial."""

from typing import NamedTuple

from mctsp.plan.account import Account
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus


class Choice(NamedTuple):
    """The method for a turn, its allowance of work, and the corners that it is to work on."""

    account: Account
    allowance: float
    focus: Focus


def usual_turn_work(context: RunContext, aim_work: float) -> float:
    """The allowance of the best method, for an aim that has had so much work."""
    tuning = context.tuning
    early_work = min(context.work, tuning.early_turn_factor * tuning.least_turn_work)
    return max(tuning.turn_share * aim_work, early_work, context.least_turn_work)


class Chooser:
    """Serves one turn at these corners, for an aim that has had `aim_work`."""

    def __init__(
        self, context: RunContext, focus: Focus, aim_work: float, usual_work: float
    ) -> None:
        tuning = context.tuning
        self._tuning = tuning
        self._focus = focus
        self._run_work = context.work
        self._aim_work = aim_work
        self._usual_work = usual_work
        trial_share = tuning.trial_share * tuning.turn_share
        self._trial_work = max(trial_share * aim_work, context.least_turn_work)

    def choose(self, usable: list[Account]) -> Choice:
        """It is a method whose last turn is still in the background, if that is worth the wait."""
        first = self._choose_among(usable)
        if first.account.queue.in_background is None:
            return first
        free = [account for account in usable if account.queue.in_background is None]
        second = self._choose_among(free)
        least_rate = self._tuning.second_choice_share * self._expected_rate(first.account)
        if self._expected_rate(second.account) >= least_rate:
            return second
        return first

    def _choose_among(self, accounts: list[Account]) -> Choice:
        neglected = self._neglected(accounts)
        if neglected:
            tried = max(neglected, key=lambda account: account.prior_rate(self._trial_work))
            return self._choice_of(tried, self._trial_work)
        best = max(accounts, key=self._expected_rate)
        rival = self._stale_rival(best, accounts)
        if rival is not None:
            return self._choice_of(rival, self._trial_work)
        return self._choice_of(best, self._usual_work)

    def _choice_of(self, account: Account, work: float) -> Choice:
        return Choice(account, account.allowance(work), self._focus)

    def _expected_rate(self, account: Account) -> float:
        return account.expected_rate(self._focus, self._trial_work, self._run_work)

    def _stale_rival(self, best: Account, accounts: list[Account]) -> Account | None:
        """A method that may beat the best one, although its last turn was long ago.

        Without another trial, the first method to pay would keep the turn from a better one.
        """
        focus = self._focus
        others = [account for account in accounts if account is not best]
        stale = [account for account in others if account.is_stale(self._run_work)]
        if not stale:
            return None
        rival = max(stale, key=lambda account: account.rescaled_rate(focus))
        rate_to_beat = max(
            best.rescaled_rate(focus),
            best.measured_rate(self._run_work),
            self._expected_rate(best),
        )
        return rival if rival.rescaled_rate(focus) > rate_to_beat else None

    def _neglected(self, accounts: list[Account]) -> list[Account]:
        """The methods that have had too little work, and whose trial would forgo little gain."""
        best_rate = max(
            account.measured_rate(self._run_work) * account.fit(self._focus) for account in accounts
        )
        neglected = []
        for account in accounts:
            if self._is_due_for_trial(account):
                forgone_gain = account.allowance(self._trial_work) * best_rate
                if forgone_gain <= self._worth_of_trial(account):
                    neglected.append(account)
        return neglected

    def _worth_of_trial(self, account: Account) -> float:
        """The most gain that may be forgone to try a method."""
        hoped_gain = self._tuning.trial_worth_factor * account.method.prior_gain()
        return min(hoped_gain, self._tuning.most_forgone_gain)

    def _is_due_for_trial(self, account: Account) -> bool:
        tuning = self._tuning
        focus = self._focus
        trial_work = self._trial_work
        queue = account.queue
        first_trial_work = tuning.first_exploration_share * self._run_work * account.fit(focus)
        if queue.first_job_work > first_trial_work + trial_work:  # It could not show anything.
            return False
        owed_work = tuning.exploration_share / 2**account.effort * self._aim_work
        if account.suitability(focus) <= tuning.least_suitability:
            is_cheap = account.charged + trial_work <= tuning.unsuitable_trial_factor * owed_work
            return is_cheap and not queue.is_judged
        if account.method.record.charged <= owed_work:
            return True
        if account.has_had_fair_trial(focus):
            return False
        return queue.unjudged_work + trial_work <= first_trial_work
