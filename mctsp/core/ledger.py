"""Books each unit of a run's work and each second to one activity, and logs the totals."""

import logging
from collections import defaultdict
from dataclasses import dataclass

from mctsp.core.control import Control

LOG = logging.getLogger("mctsp")

# Each method is an activity, under its name. These are the other activities.
SETUP = "(setup)"
CORNERS = "(corners)"
MERGING = "(merging)"
RESULT = "(result)"

_HEADER_FORMAT = "%-16s %9s %9s %8s %6s"
_ROW_FORMAT = "%-16s %9.3g %9.3f %8.3f %6d"


@dataclass
class Entry:
    """The totals of one activity."""

    work: int = 0
    seconds: float = 0
    gain: float = 0
    turns: int = 0
    # The greatest share of its slice that a job has used, not counting steps that cannot pause.
    most_used: float = 0


class Ledger:
    """Exactly one activity is under way at any time, so the entries add up to the whole run."""

    def __init__(self, control: Control) -> None:
        self.entries: dict[str, Entry] = defaultdict(Entry)
        self._control = control
        self._activity = SETUP
        self._booked_work = 0
        self._booked_seconds = 0.0

    def switch_to(self, activity: str, total_work: int | None = None) -> None:
        """Books the time and the work since the last switch, and begins another activity.

        `total_work` is all that the run has done so far. Without it, only the time is booked.
        """
        entry = self.entries[self._activity]
        seconds = self._control.elapsed
        entry.seconds += seconds - self._booked_seconds
        self._booked_seconds = seconds
        if total_work is not None:
            entry.work += total_work - self._booked_work
            self._booked_work = total_work
        self._activity = activity

    def log_totals(self) -> None:
        """Logs a table of the activities, the slowest first."""
        if not LOG.isEnabledFor(logging.INFO):
            return
        self.switch_to(RESULT)
        LOG.info(_HEADER_FORMAT, "", "work", "seconds", "gain", "turns")
        slowest_first = sorted(self.entries, key=lambda name: -self.entries[name].seconds)
        for name in slowest_first:
            entry = self.entries[name]
            LOG.info(_ROW_FORMAT, name, entry.work, entry.seconds, entry.gain, entry.turns)
        gain = sum(entry.gain for entry in self.entries.values())
        turns = sum(entry.turns for entry in self.entries.values())
        LOG.info(_ROW_FORMAT, "total", self._booked_work, self._booked_seconds, gain, turns)
