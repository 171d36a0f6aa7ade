"""Finds the day on which each time of some windows falls."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timezone
from typing import NamedTuple

from mctsp.inputs.clock import Clock
from mctsp.inputs.time_values import TimeValue, since_midnight
from mctsp.inputs.units import DAY

# A checked time. None leaves it free.
Bound = float | TimeValue | None


class Hours(NamedTuple):
    """The times of day of one window, in seconds since midnight. Other kinds of time are None."""

    opens: float | None
    closes: float | None

    @classmethod
    def of(cls, earliest: Bound, latest: Bound) -> "Hours":
        return cls(_seconds_of_day(earliest), _seconds_of_day(latest))

    @property
    def overnight_seconds(self) -> float:
        """The seconds for which it is open if it passes midnight, as 22:00 to 7:00 does, or 0."""
        if self.opens is None or self.closes is None or self.opens <= self.closes:
            return 0
        return DAY - self.opens + self.closes


def with_days(clock: Clock, earliest: Sequence[Bound], latest: Sequence[Bound]) -> Clock:
    """The clock with the first day and the night shift that these windows show, if they do."""
    dates = [bound for bound in (*earliest, *latest) if isinstance(bound, date)]
    if dates and clock.day_zero is None:
        clock = replace(clock, day_zero=_first_midnight(dates))
    day_begins = _day_begins(list(map(Hours.of, earliest, latest)))
    if day_begins > 0:
        clock = replace(clock, day_begins=day_begins)
    return clock


def open_ended_night(
    earliest: Sequence[Bound], latest: Sequence[Bound], due_dates: Sequence[Bound]
) -> float:
    """The time of day before which the next day is meant, if the first vertex never closes, or 0.

    A tour that sets out at 22:00 is nearer to tomorrow's 1:00 than to today's. Only a deadline
    shows that, since a stop that opens at 1:00 may simply be open already.
    """
    sets_out = _seconds_of_day(earliest[0])
    if sets_out is None or latest[0] is not None or sets_out <= DAY / 2:
        return 0
    day_begins = sets_out - DAY / 2
    if any(is_before(bound, sets_out) and not is_before(bound, day_begins) for bound in latest):
        return 0  # No tour that sets out then keeps that window, so another vertex comes first.
    moves_a_deadline = any(is_before(bound, day_begins) for bound in (*latest, *due_dates))
    moves_an_opening = any(is_before(bound, day_begins) for bound in earliest)
    return 0 if moves_an_opening and not moves_a_deadline else day_begins


def is_before(bound: Bound, seconds: float) -> bool:
    """Whether it is a time of day, and less than so many seconds after midnight."""
    own = _seconds_of_day(bound)
    return own is not None and own < seconds


def _first_midnight(dates: list[date]) -> datetime:
    """The midnight before the first of the dates, with that one's offset from UTC."""
    zoned = [day for day in dates if isinstance(day, datetime) and day.utcoffset() is not None]
    first_day = min(day.toordinal() for day in dates)
    midnight = datetime.fromordinal(first_day)
    if not zoned:
        return midnight
    offset = min(zoned).utcoffset()
    assert offset is not None
    return midnight.replace(tzinfo=timezone(offset))


def _day_begins(windows: list[Hours]) -> float:
    """The time of day that is furthest from the night shift, or 0 if the windows show none.

    The shift is the longest window that opens after noon and passes midnight. It only counts if
    every other window meets it, so that one bar which closes late does not move a day's shops.
    """
    evenings = [hours for hours in windows if hours.opens is not None and hours.opens >= DAY / 2]
    shift = max(evenings, key=lambda hours: hours.overnight_seconds, default=None)
    if shift is None or shift.overnight_seconds == 0:
        return 0
    assert shift.opens is not None and shift.closes is not None
    for hours in windows:
        known = [seconds for seconds in hours if seconds is not None]
        if not known or hours.overnight_seconds > 0:
            continue
        if shift.closes < min(known) and max(known) < shift.opens:
            return 0
    return (shift.closes + shift.opens) / 2


def _seconds_of_day(bound: Bound) -> float | None:
    if not isinstance(bound, time):
        return None
    return since_midnight(bound).total_seconds()
