"""A machine's time in periods of one length, and what each family must have done by each."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.model.order.machine import Machine

_SHORTEST_PERIOD = 1e-100  # The prices of a shorter one could overflow.


class Periods(NamedTuple):
    """Period k begins at k * length, and the last one never ends. No set-up is negative."""

    length: float
    set_ups: Floats
    # [family, k] is the work that has to be done before a batch that begins when period k does.
    # One more column has all the family's work.
    needed: Floats
    # [family, other] is the least time from the beginning of a batch to that of the next one.
    gaps: Floats
    undated_jobs: int  # Only those without a deadline can begin in the last period.

    @property
    def horizon(self) -> float:
        return self.length * (len(self.needed[0]) - 2)

    @property
    def least_gap(self) -> float:
        """That between the batches of two families, of which neither is the origin's."""
        is_change = ~np.eye(len(self.gaps) - 1, dtype=bool)
        return float(self.gaps[1:, 1:].min(where=is_change, initial=self.length))


def periods_of(machine: Machine, count: int) -> Periods | None:
    """So many periods up to the last deadline. Returns None if no deadline is of any use."""
    families = machine.families
    # An early start makes up for a negative first set-up, and shorter jobs for any other.
    set_ups = machine.set_ups.copy()
    head_start = -min(set_ups[0].min(), 0)
    set_ups[0] += head_start
    credits = -set_ups.min(axis=0).clip(max=0)
    set_ups += credits
    lengths = (machine.lengths - np.repeat(credits, np.diff(families.firsts))).clip(0)
    deadlines = machine.deadlines.clip(max=machine.deadlines[0])
    deadlines = deadlines + (head_start - machine.lengths[0] + machine.room)
    length = float(deadlines[1:].max(where=deadlines[1:] < np.inf, initial=0)) / count
    if not length > max(machine.room, _SHORTEST_PERIOD):
        return None

    beginnings = length * np.arange(count + 1)
    needed = np.zeros((families.size, count + 2))
    for family in range(1, families.size):
        jobs = slice(*families.firsts[family : family + 2])
        by_deadlines = np.argsort(deadlines[jobs], kind="stable")
        work = lengths[jobs][by_deadlines].cumsum()
        time_left = (deadlines[jobs][by_deadlines] - beginnings[:, None]).clip(0)
        needed[family] = np.append((work - time_left).max(axis=1), work[-1])
    needed = (needed - machine.room).clip(0)

    shortest = np.minimum.reduceat(lengths, families.firsts[:-1])
    shortest[0] = 0
    gaps = (shortest[:, None] + set_ups - machine.room).clip(0)
    return Periods(length, set_ups, needed, gaps, int((deadlines[1:] == np.inf).sum()))
