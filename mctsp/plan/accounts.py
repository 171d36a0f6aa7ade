"""Books what each remedy has cost and gained, and chooses the next one by that."""

from dataclasses import dataclass

from mctsp.plan.aims import Focus
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.tuning import Tuning


@dataclass(eq=False)
class Account:
    """What one remedy has done for one aim."""

    remedy: Remedy
    effort: int = 0
    turns: int = 0
    work: float = 0
    gain: float = 0
    charged: float = 0  # its work, and what it was offered and could not use
    recent_work: float = 0  # these two halve with each turn of its own
    recent_gain: float = 0
    last_turn_at: float = 1
    tried_in_vain: bool = False  # since the aim last gained

    @property
    def cost(self) -> float:
        return self.remedy.cost(self.effort)

    def book(self, gain: float, work: float, now: float) -> None:
        """A turn that gains next to nothing raises the effort of the next."""
        self.turns, self.last_turn_at = self.turns + 1, now
        self.work += work
        self.gain += gain
        self.recent_work = self.recent_work / 2 + work
        self.recent_gain = self.recent_gain / 2 + gain
        if gain < self.remedy.tuning.least_gain / 100:
            self.effort = min(self.effort + 1, self.remedy.most_effort)
            self.recent_gain /= 4
            self.tried_in_vain = True

    def measured(self, now: float) -> float:
        """Its recent gain per work. Every return falls as a run goes on, so an old one is cut."""
        if not self.recent_work:
            return 0.0
        return self.recent_gain / self.recent_work * self.last_turn_at / now

    def hoped(self, trial: float) -> float:
        """The gain per work that it is trusted with, so that each is tried now and then."""
        return self.remedy.tuning.least_gain / (self.charged + max(self.cost, trial))


def neglected(
    accounts: list[Account], focus: Focus, work: float, trial: float, tuning: Tuning
) -> Account | None:
    """A remedy that suits the focus, and has had too little of the aim's `work` to be judged."""
    due = [
        each
        for each in _ready(accounts)
        if each.charged <= tuning.curiosity * work
        and focus.share_of(each.remedy.reason) > 1 / 4
        and each.cost <= max(work * (tuning.boldness if each.turns else 1), trial)
    ]
    return max(due, key=lambda each: each.hoped(trial), default=None)


def most_promising(accounts: list[Account], focus: Focus, now: float, trial: float) -> Account:
    def promise(each: Account) -> float:
        return (each.measured(now) + each.hoped(trial)) * focus.share_of(each.remedy.reason) ** 2

    return max(_ready(accounts), key=promise)


def _ready(accounts: list[Account]) -> list[Account]:
    """Those that follow no cheaper remedy, or one that has failed."""
    failed = {type(each.remedy) for each in accounts if each.effort}
    return [
        each for each in accounts if not each.remedy.follows or failed & set(each.remedy.follows)
    ]
