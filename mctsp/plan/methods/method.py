"""What the planner knows of a method."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.job_queue import JobQueue
from mctsp.plan.record import Record
from mctsp.plan.traits import Traits

_LOOKUP_WORK = 3750  # Asking whether a new tour has passed a corner counts as this much work.


class Method:
    """Proposes jobs for some weak corners. Each step of `effort` about doubles a job's work."""

    name: ClassVar[str]
    # The kinds of shortfall that it mends.
    reasons: ClassVar[tuple[Reason, ...]]
    # Whether it can handle tours that skip vertices, whose rows are padded.
    takes_optional: ClassVar[bool] = False
    # Whether its jobs change what the run shares, so that only one can run at a time.
    runs_alone: ClassVar[bool] = False
    # Whether it pays only for an aim that needs a proof, and not for one that counts new tours.
    needs_proof: ClassVar[bool] = False
    # Whether it builds search trees for one aim, whose work branching to the end would repeat.
    branches: ClassVar[bool] = False
    # Whether it gets many budgets to prove `min_ratio`, before branching takes over.
    proves_min_ratio: ClassVar[bool] = False
    # Whether it changes only a few edges of the tours that it starts from.
    stays_near: ClassVar[bool] = False
    # It gets no turn until one of these cheaper methods has failed, or cannot work.
    follows: ClassVar[frozenset[type]] = frozenset()
    # It gets no turn until each of these cheaper methods has had a first result, or cannot work.
    waits_for: ClassVar[frozenset[type]] = frozenset()
    # Failures raise its effort no further than this.
    most_effort: ClassVar[int] = 6
    # Below this effort, a failure may well be bad luck, and is not held against it.
    patience: ClassVar[int] = 0

    def __init__(self, context: RunContext) -> None:
        self.context = context
        self.graph = context.graph
        self.tuning = context.tuning
        self.archive = context.archive
        self.control = context.control
        self.queue = JobQueue(context, self.name, self.runs_alone)
        self.record = Record()
        self._effort_at_corner: dict[bytes, int] = {}

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        """Whether it applies to this kind of problem."""
        raise NotImplementedError

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """Its jobs, the most useful first. Each is made once the batches before it are merged."""
        raise NotImplementedError

    def is_ready(self) -> bool:
        """Whether the run has what it builds on."""
        return True

    def allows_background(self) -> bool:
        """Whether its jobs read nothing that the run changes, so that it can go on meanwhile."""
        return False

    def least_allowance(self) -> float:
        """The work that a turn needs to show anything, or 0 if that is not known."""
        return 0

    def prior_gain(self) -> float:
        """The gain that is expected of it, besides what it has shown."""
        return self.tuning.prior_gain

    def retry_key(self) -> object:
        """A value that changes when its earlier failures should no longer count."""
        return None

    def suitability(self, focus: Focus) -> float:
        """The share of the weakest corners' shortfall that it could mend."""
        if focus.everywhere:
            share = 1.0
        else:
            share = sum(focus.reason_shares[reason] for reason in self.reasons)
        if not self.stays_near:
            return share
        # A deep corner takes more changes than such a search makes well.
        depth_in_edges = focus.depth * self.graph.n
        return share / max(depth_in_edges / self.tuning.local_reach_in_edges, 1)

    def all_corners(self, focus: Focus) -> NDArray[np.intp]:
        """The rows of all corners: the weakest first, or shuffled if all deserve work alike."""
        rows = np.arange(len(focus.places))
        if focus.everywhere:
            return self.context.random.permutation(rows)
        return rows

    def open_corners(self, focus: Focus) -> Iterator[int]:
        """The rows of the corners that no new tour has passed."""
        for row in range(len(focus.places)):
            if self._is_open(focus, row):
                yield row

    def untried_corners(self, focus: Focus, effort: int) -> Iterator[int]:
        """The rows of the open corners that it has not yet tried with so much effort."""
        for row, place in enumerate(focus.places):
            key = place.tobytes()
            is_untried = self._effort_at_corner.get(key, -1) < effort
            if is_untried and self._is_open(focus, row):
                self._effort_at_corner[key] = effort
                yield row

    def _is_open(self, focus: Focus, row: int) -> bool:
        self.context.add_work(_LOOKUP_WORK)
        place = focus.places[row]
        least_lead = self.tuning.passed_lead_share * focus.depth
        slots, _ = self.archive.nearest(place[None], focus.units[row, None], least_lead)
        is_passed = slots[0] >= 0
        # A corner at -inf in all objectives is that of an empty front, and shows no way to go.
        return not is_passed and place.max() > -np.inf
