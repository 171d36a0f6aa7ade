"""What the planner knows of a method."""

from collections.abc import Iterator
from typing import ClassVar

from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.job_queue import JobQueue
from mctsp.plan.traits import Traits

_LOOKUP_WORK = 3750  # of asking whether a corner is still open


class Method:
    """Proposes jobs for some corners. Each step of `effort` about doubles a job's work."""

    name: ClassVar[str]
    reasons: ClassVar[tuple[Reason, ...]]  # what it mends
    runs_alone: ClassVar[bool] = False  # whether its jobs change what the run shares
    needs_proof: ClassVar[bool] = False  # whether only an aim with a proof makes it pay
    # Whether it builds trees for one aim, whose work a later search to the end would repeat.
    branches: ClassVar[bool] = False
    proves_floor: ClassVar[bool] = False  # whether it gets more work for `min_ratio` than others
    follows: ClassVar[frozenset[type]] = frozenset()  # cheaper ones, of which one has to fail first
    waits_for: ClassVar[frozenset[type]] = frozenset()  # cheaper ones that have to be judged first
    stays_near: ClassVar[bool] = False  # whether it changes few edges of the tours it starts from
    most_effort: ClassVar[int] = 6
    patience: ClassVar[int] = 0  # the effort below which a failure may well be bad luck

    def __init__(self, context: RunContext) -> None:
        self.context = context
        self.graph = context.graph
        self.tuning = context.tuning
        self.archive = context.archive
        self.control = context.control
        self.queue = JobQueue(context, self.name, self.runs_alone)
        self._tried: dict[bytes, int] = {}

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        raise NotImplementedError

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """The most useful first. Each is made when the batches before it have been merged."""
        raise NotImplementedError

    def is_ready(self) -> bool:
        """Whether the run has what it builds on."""
        return True

    def least_allowance(self) -> float:
        """The work that it needs to show anything, where that is known."""
        return 0

    def trust(self) -> float:
        """The gain that is hoped for from it, whatever it has shown."""
        return self.tuning.trust

    def retry_key(self) -> object:
        """When this changes, its earlier failures no longer count."""

    def suits(self, focus: Focus) -> float:
        """The share of the weakest corner's shortfall that it could mend."""
        share = 1.0 if focus.everywhere else sum(focus.shares[each] for each in self.reasons)
        if self.stays_near:  # a deep corner takes more changes than such a search makes well
            return share / max(focus.depth * self.graph.n / self.tuning.reach, 1)
        return share

    def open_corners(self, focus: Focus, effort: int | None) -> Iterator[int]:
        """The rows that no new tour has passed, and that it has not tried with such an effort."""
        least_lead = self.tuning.passed_lead * focus.depth
        for row, place in enumerate(focus.places):
            key = place.tobytes()
            if effort is not None and self._tried.get(key, -1) >= effort:
                continue
            self.context.spent += _LOOKUP_WORK
            slots, _ = self.archive.nearest(place[None], focus.units[row, None], least_lead)
            if slots[0] < 0 and place.max() > -float("inf"):
                self._tried[key] = effort or 0
                yield row
