"""The chosen tour's timetable: the times of `Front.timetable`, beside the stops' windows."""

import math
from dataclasses import replace
from datetime import date

from mctsp.core.padding import visited
from mctsp.inputs.units import DAY
from mctsp.writing.record import Record
from mctsp.writing.tables.timetable import timetable_of

_TITLES = ("stop", "arrival", "wait", "begin", "earliest", "latest")
_MOMENTS = ("arrival", "begin", "earliest", "latest", "due")


def timetable_lines(record: Record, row: int) -> tuple[str, list[str]]:
    """A heading, and the table's lines. The heading has the date, if all times have the same."""
    tour = visited(record.tours[row])
    titles = _TITLES if record.scenery.due is None else (*_TITLES, "due", "lateness")
    table = timetable_of(record, tour, titles)
    moments = [time for title in titles if title in _MOMENTS for time in table[title]]
    day = _only_day(record, moments)
    if day is None:
        return "Timetable:", str(table).splitlines()
    undated = record.scenery._replace(clock=replace(record.scenery.clock, day_zero=None))
    table = timetable_of(record._replace(scenery=undated), tour, titles)
    return f"Timetable for {day}:", str(table).splitlines()


def _only_day(record: Record, times: list[float | None]) -> date | None:
    """The first day's date, if the windows have dates and all the times fall on it."""
    clock = record.scenery.clock
    if clock.day_zero is None or clock.shown_unit is None:
        return None
    for time in times:
        if time is None or time == math.inf:
            continue
        if not 0 <= round(time * clock.shown_unit) < DAY:
            return None
    return clock.day_zero.date()
