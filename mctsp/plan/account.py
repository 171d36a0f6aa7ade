"""What one method has cost and gained for one aim, and what is expected of it."""

from mctsp.plan.focus import Focus
from mctsp.plan.job_queue import Turn
from mctsp.plan.methods.method import Method


class Account:
    def __init__(self, method: Method) -> None:
        self.method = method
        self.queue = method.queue
        self._tuning = method.tuning
        self.effort = 0
        self.charged = 0.0  # its work, and what it was offered and could not use
        self.tried_in_vain = False  # since the aim last made progress
        self._recent_work = 0.0  # these two fade each time that it is judged
        self._recent_gain = 0.0
        self._judged_at = 1.0
        self._retry_key: object = None

    def allowance(self, usual: float) -> float:
        """A turn may take twice its allowance, so the slices of a long job double."""
        return max(usual, self.method.least_allowance(), self.queue.unpaid / 2)

    def book(self, turn: Turn, gain: float, allowance: float, now: float) -> None:
        """Jobs that end and gain next to nothing raise the effort of the next."""
        self.charged += max(turn.work, allowance)
        self.queue.unpaid += turn.work + self._tuning.turn_overhead
        has_failed = gain < self._tuning.no_gain
        if has_failed and turn.work and self.queue.suspended and not turn.finished:
            return
        self._recent_work = self._tuning.memory_of_turns * self._recent_work + self.queue.unpaid
        self._recent_gain = self._tuning.memory_of_turns * self._recent_gain + gain
        self._judged_at = now
        self._retry_key = self.method.retry_key()
        self.queue.unpaid = 0
        self.queue.is_judged = True
        if has_failed:
            self.effort = min(self.effort + 1, self.method.most_effort)
            self.tried_in_vain = self.effort >= self.method.patience

    def forgive_if_changed(self) -> None:
        """Earlier failures no longer count once the method has something new to build on."""
        if self._recent_work and self._retry_key != self.method.retry_key():
            self._retry_key = self.method.retry_key()
            self.effort = 0
            self.charged = 0
            self.tried_in_vain = False

    def rate(self, now: float) -> float:
        """Its recent gain per work. Every return falls as a run goes on, so an old one is cut."""
        if not self._recent_work:
            return 0.0
        return self._recent_gain / max(self._recent_work, self.queue.unpaid) * self._judged_at / now

    def hope(self, trial: float) -> float:
        """The gain per work that it is trusted with. That halves with each sure failure."""
        failures = max(self.effort - self.method.patience, 0)
        next_turn = max(trial, self.queue.unpaid, self.queue.usual_work)
        return self.method.trust() * 0.5**failures / (self.charged + next_turn)

    def promise(self, focus: Focus, trial: float, now: float) -> float:
        return (self.rate(now) + self.hope(trial)) * self.method.suits(focus) ** 2
