"""Books each unit of a run's work and each second to one activity, and logs the totals."""

import logging
from collections import defaultdict
from dataclasses import dataclass

from mctsp.core.control import Control

LOG = logging.getLogger("mctsp")

# The activities that are no method.
SETUP = "(setup)"
CORNERS = "(corners)"
MERGING = "(merging)"
RESULT = "(result)"

_HEADER = "%-16s %9s %9s %8s %6s"
_ROW = "%-16s %9.3g %9.3f %8.3f %6d"


@dataclass
class Entry:
    work: int = 0
    seconds: float = 0
    gain: float = 0
    turns: int = 0
    # The greatest share of its slice that a job has taken, but for steps that cannot be split.
    most_used: float = 0


class Ledger:
    """At any time one activity is under way, so the entries add up to the run."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self.entries: dict[str, Entry] = defaultdict(Entry)
        self._activity = SETUP
        self._booked_work = 0
        self._booked_seconds = 0.0

    def turn_to(self, activity: str, work: int | None = None) -> None:
        """Ends the present activity, at which the run has done so much `work` in all."""
        entry = self.entries[self._activity]
        seconds = self._control.elapsed
        entry.seconds += seconds - self._booked_seconds
        self._booked_seconds = seconds
        if work is not None:
            entry.work += work - self._booked_work
            self._booked_work = work
        self._activity = activity

    def log_totals(self) -> None:
        if not LOG.isEnabledFor(logging.INFO):
            return
        self.turn_to(RESULT)
        LOG.info(_HEADER, "", "work", "seconds", "gain", "turns")
        for name, entry in sorted(self.entries.items(), key=lambda item: -item[1].seconds):
            LOG.info(_ROW, name, entry.work, entry.seconds, entry.gain, entry.turns)
        gain = sum(entry.gain for entry in self.entries.values())
        turns = sum(entry.turns for entry in self.entries.values())
        LOG.info(_ROW, "total", self._booked_work, self._booked_seconds, gain, turns)
