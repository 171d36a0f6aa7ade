"""The clock of a problem, which turns times into numbers and numbers into text."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from mctsp.inputs.time_values import TimeValue, since_midnight, time_value
from mctsp.inputs.units import DAY, HOUR, MINUTE, TIME_UNITS

UNIT_HINT = 'give its unit as "s", "min" or "h" (--time-unit), or a speed for distances (--speed)'


@dataclass(frozen=True)
class Clock:
    """What the numbers of a problem's times mean. By default they are only numbers.

    Attributes:
        seconds_per_unit: The length of the unit, or None if it is not known.
        day_zero: The midnight that is time 0, if the windows have dates. If they have a time zone,
            this has a fixed offset from UTC.
        day_begins: Times of day before so many seconds belong to the next day, as on a night shift.
        is_shown: Whether people read clock times, and not numbers.
    """

    seconds_per_unit: float | None = None
    day_zero: datetime | None = None
    day_begins: float = 0
    is_shown: bool = False

    @property
    def unit(self) -> str | None:
        """The unit as `Windows` names it, if it is one of those."""
        for unit, seconds in TIME_UNITS.items():
            if seconds == self.seconds_per_unit:
                return unit
        return None

    @property
    def shown_unit(self) -> float | None:
        """The seconds in a unit if people read clock times, and else None."""
        return self.seconds_per_unit if self.is_shown else None

    def moment(self, given: Any, name: str, is_deadline: bool = False) -> float:
        """The number for a point in time. Errors call it `name`.

        A date without a time stands for its beginning, or as a deadline for its end.
        """
        value = self._value(given, name)
        if isinstance(value, timedelta):
            return self._in_units(value)
        if isinstance(value, time):
            elapsed = since_midnight(value)
            if elapsed.total_seconds() < self.day_begins:
                elapsed += timedelta(days=1)
            return self._in_units(elapsed)
        return self._in_units(self._since_day_zero(value, name, is_deadline))

    def duration(self, given: Any, name: str) -> float:
        """The number for a length of time, in which "0:15" is a quarter of an hour."""
        value = self._value(given, name)
        if isinstance(value, date):
            raise ValueError(f"{name} is {value}, which is a date and no length of time")
        return self._in_units(since_midnight(value) if isinstance(value, time) else value)

    def moment_text(self, number: float) -> str:
        """A point in time for people: "9:30", "1:15 +1d", "2025-06-03 9:30", or else a number."""
        seconds = self._shown_seconds(number)
        if seconds is None:
            return _number_text(number)
        days, seconds_of_day = divmod(seconds, DAY)
        text = _clock_text(seconds_of_day)
        if self.day_zero is not None:
            ordinal = self.day_zero.toordinal() + days
            if date.min.toordinal() <= ordinal <= date.max.toordinal():
                return f"{date.fromordinal(ordinal)} {text}"
        if days == 0:
            return text
        return f"{text} {days:+}d"

    def duration_text(self, number: float) -> str:
        """A length of time for people: hours and minutes such as "26:05", or else a number."""
        seconds = self._shown_seconds(number)
        if seconds is None:
            return _number_text(number)
        sign = "-" if seconds < 0 else ""
        return sign + _clock_text(abs(seconds))

    def _value(self, given: Any, name: str) -> TimeValue:
        value = checked_time_value(given, name)
        if self.seconds_per_unit is None:
            raise ValueError(f"{name} is {value}, but the unit of travel is not known; {UNIT_HINT}")
        return value

    def _in_units(self, elapsed: timedelta) -> float:
        assert self.seconds_per_unit is not None
        return elapsed.total_seconds() / self.seconds_per_unit

    def _since_day_zero(self, value: date, name: str, is_deadline: bool) -> timedelta:
        if self.day_zero is None:
            raise ValueError(
                f"{name} is {value}, but the windows have no date; give the first vertex's "
                "earliest time with its date"
            )
        if not isinstance(value, datetime):
            elapsed = value - self.day_zero.date()
            return elapsed + timedelta(days=1) if is_deadline else elapsed
        if (value.utcoffset() is None) != (self.day_zero.utcoffset() is None):
            raise ValueError(f"{name} is {value}, but only some of the dates have a time zone")
        return value - self.day_zero

    def _shown_seconds(self, number: float) -> int | None:
        if self.shown_unit is None or not math.isfinite(number * self.shown_unit):
            return None
        return round(float(number) * self.shown_unit)


def checked_time_value(given: Any, name: str) -> TimeValue:
    """The time that a text or an object stands for. Errors call it `name`."""
    value = time_value(given)
    if value is None:
        error = ValueError if isinstance(given, str) else TypeError
        raise error(
            f'{name} is {given!r:.40}; give a number, a time such as "8:30" or "2025-06-03 8:30", '
            'or a duration such as "5 min"'
        )
    if isinstance(value, time) and value.tzinfo is not None:
        raise ValueError(f"{name} is {value}, but a time with a zone needs a date")
    return value


def _clock_text(all_seconds: int) -> str:
    hours, rest = divmod(all_seconds, HOUR)
    minutes, seconds = divmod(rest, MINUTE)
    if seconds == 0:
        return f"{hours}:{minutes:02}"
    return f"{hours}:{minutes:02}:{seconds:02}"


def _number_text(number: float) -> str:
    return f"{number:.12g}"
