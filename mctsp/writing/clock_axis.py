"""An axis of Matplotlib that shows clock times."""

import math
from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator

from mctsp.inputs.time_scales import TimeScale
from mctsp.inputs.units import DAY
from mctsp.writing.style import ROUND_SECONDS

_MOST_STEPS = 6


class _RoundTimes(Locator):
    """Puts ticks at round times, such as quarters of an hour, in whatever unit the axis has."""

    def __init__(self, seconds_per_unit: float) -> None:
        self._seconds_per_unit = seconds_per_unit

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low = min(vmin, vmax) * self._seconds_per_unit
        high = max(vmin, vmax) * self._seconds_per_unit
        step = _round_step((high - low) / _MOST_STEPS)
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        return [count * step / self._seconds_per_unit for count in counts]


class _ClockTexts(Formatter):
    def __init__(self, scale: TimeScale) -> None:
        self._scale = scale

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._scale.text(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        """A date is given once, on a line of its own, or neighbouring labels would touch."""
        texts = list(map(self._scale.text, values))
        if self._scale.clock.day_zero is None:
            return texts
        labels = []
        last_date = ""
        for text in texts:
            date, _, time = text.rpartition(" ")
            labels.append(time if date == last_date else f"{time}\n{date}")
            last_date = date
        return labels


def show_clock_times(axis: Axis, scale: TimeScale | None) -> None:
    """Labels the axis by the clock of `scale`, if there is one."""
    if scale is None:
        return
    assert scale.clock.shown_unit is not None
    axis.set_major_locator(_RoundTimes(scale.clock.shown_unit))
    axis.set_major_formatter(_ClockTexts(scale))


def _round_step(least: float) -> int:
    """The shortest round time of at least so many seconds."""
    for step in ROUND_SECONDS:
        if step >= least:
            return step
    return math.ceil(least / DAY) * DAY
