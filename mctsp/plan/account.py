"""What one method has cost and gained for one aim, and what is expected of it."""

from mctsp.plan.focus import Focus
from mctsp.plan.job_queue import Turn
from mctsp.plan.methods.method import Method


class Account:
    """A method is judged after each turn in which it has gained something or finished a job.

    Attributes:
        effort: That of the method's next jobs. It rises with each failure.
        charged: The work of all its turns. Each counts as at least its allowance.
        has_failed_since_progress: Whether it has failed since the aim last made progress.
    """

    def __init__(self, method: Method) -> None:
        self.method = method
        self.queue = method.queue
        self.effort = 0
        self.charged = 0.0
        self.has_failed_since_progress = False
        self._tuning = method.tuning
        # The earlier turns in these two sums lose weight each time that the method is judged.
        self._recent_work = 0.0
        self._recent_gain = 0.0
        self._judged_at = 1.0  # This is the run's work when the method was last judged.
        self._room_when_judged = 0.0
        self._best_judged_fit = 0.0
        self._retry_key: object = None
        self._latest_focus: Focus | None = None
        self._suitability = 0.0  # This is the method's suitability at that focus.

    @property
    def has_failed(self) -> bool:
        """Whether it has failed more often than bad luck would explain."""
        return self.effort >= max(self.method.patience, 1)

    def allowance(self, usual: float) -> float:
        """The work for its next turn, which is more than `usual` if the method needs that.

        An unfinished job may take as much again as it has had, so its slices double.
        """
        for_unfinished = self.queue.unjudged_work / self._tuning.turn_overrun
        return max(usual, self.method.least_allowance(), for_unfinished)

    def book(
        self, turn: Turn, focus: Focus, gain: float, allowance: float, run_work: float
    ) -> None:
        """Records a turn, and judges the method unless its jobs have yet to show a result."""
        charge = max(turn.work, allowance)
        self.charged += charge
        self.method.record.charged += charge
        self.queue.unjudged_work += turn.work + self._tuning.turn_overhead
        has_failed = gain < self._tuning.negligible_gain
        is_under_way = turn.work != 0 and turn.finished_jobs == 0 and bool(self.queue.suspended)
        if has_failed and is_under_way:
            return
        self._judge(focus, gain, run_work)
        if has_failed:
            self.effort = min(self.effort + 1, self.method.most_effort)
            self.has_failed_since_progress = self.effort >= self.method.patience

    def forgive_if_changed(self) -> None:
        """Forgets the method's failures if it has something new to build on."""
        was_judged = self._recent_work != 0
        if was_judged and self._retry_key != self.method.retry_key():
            self._retry_key = self.method.retry_key()
            self.effort = 0
            self.charged = 0
            self.method.record.charged = 0
            self.has_failed_since_progress = False

    def measured_rate(self, run_work: float) -> float:
        """Its recent gain per work. Until it is judged for this aim, that for another counts.

        All methods gain less as a run goes on, so the rate falls with the time since it was judged.
        """
        if self._recent_work == 0:
            record = self.method.record
            return record.rate * record.judged_at / run_work
        rate = self._recent_gain / max(self._recent_work, self.queue.unjudged_work)
        return rate * self._judged_at / run_work

    def rescaled_rate(self, focus: Focus) -> float:
        """Its recent gain per work, if that follows the shortfall that there is for it to mend.

        This is more hopeful than `measured_rate` if the run has since mended other things.
        """
        if self._room_when_judged == 0 or self.queue.unjudged_work > 0:
            return 0.0
        rate = self._recent_gain / self._recent_work
        return rate * self._room(focus) / self._room_when_judged

    def has_had_fair_trial(self, focus: Focus) -> bool:
        """Whether it was ever judged at corners that suited it nearly as well as these."""
        if not self.queue.is_judged:
            return False
        return self.fit(focus) <= self._tuning.fit_growth_for_trial * self._best_judged_fit

    def is_stale(self, run_work: float) -> bool:
        """Whether the run has moved on since the method was last judged."""
        return run_work > self._tuning.stale_from_growth * self._judged_at

    def prior_rate(self, trial_work: float) -> float:
        """The gain per work that is expected of it besides what it has shown.

        That falls with the work that it has had, and halves with each failure beyond its patience.
        """
        failures = max(self.effort - self.method.patience, 0)
        queue = self.queue
        next_turn = max(trial_work, queue.unjudged_work, queue.usual_job_work, queue.first_job_work)
        return self.method.prior_gain() * 0.5**failures / (self.charged + next_turn)

    def expected_rate(self, focus: Focus, trial_work: float, run_work: float) -> float:
        """The gain per work that is expected of its next turn at these corners."""
        rate = self.measured_rate(run_work) + self.prior_rate(trial_work)
        return rate * self.fit(focus)

    def fit(self, focus: Focus) -> float:
        """The factor from 0 to 1 by which its rates are weighted at these corners."""
        return self.suitability(focus) ** self._tuning.suitability_exponent

    def suitability(self, focus: Focus) -> float:
        """That of the method. A turn asks for it many times, so it is kept."""
        if focus is not self._latest_focus:
            self._latest_focus = focus
            self._suitability = self.method.suitability(focus)
        return self._suitability

    def _room(self, focus: Focus) -> float:
        """The greatest shortfall, weighted by how well the method fits."""
        if len(focus.shortfalls) == 0:
            return 0.0
        return self.fit(focus) * float(focus.shortfalls[0])

    def _judge(self, focus: Focus, gain: float, run_work: float) -> None:
        decay = self._tuning.history_decay
        self._recent_work = decay * self._recent_work + self.queue.unjudged_work
        self._recent_gain = decay * self._recent_gain + gain
        self._judged_at = run_work
        self.method.record.rate = self._recent_gain / self._recent_work
        self.method.record.judged_at = run_work
        self._room_when_judged = self._room(focus)
        self._best_judged_fit = max(self._best_judged_fit, self.fit(focus))
        self._retry_key = self.method.retry_key()
        self.queue.unjudged_work = 0
        self.queue.first_job_work = 0
        self.queue.is_judged = True
