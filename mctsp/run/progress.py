"""Tells a callback and a progress bar how a run is going."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.core.phrases import margin_text
from mctsp.front import Front
from mctsp.inputs.objectives import has_negative_weights
from mctsp.model.instance import Instance
from mctsp.model.outcome import user_margins
from mctsp.proof.state import ProofState

_INTERVAL_SECONDS = 0.04
_BAR_FORMAT = "{desc} |{bar}| {elapsed}{postfix}"
_BAR_COLUMNS = 79
_BAR_ROWS = 24
_MOST_MARGINS = 3  # More do not fit on the bar's line beside the ratio.
_RATIO_DECIMALS = 4


class Progress(NamedTuple):
    """What the `callback` of `solve` receives.

    Attributes:
        elapsed: Seconds since the call.
        ratio: What is proven so far.
        tours: How many have been found and kept.

    Example:
        >>> import mctsp, numpy
        >>> weights = numpy.random.default_rng(0).random((2, 60, 60))
        >>> mctsp.solve(weights, eps=0, callback=lambda progress: progress.ratio > 0.5).status
        'stopped'
    """

    elapsed: float
    ratio: float
    tours: int


class Monitor:
    """Reports after the first task and then a few dozen times a second, on the calling thread."""

    def __init__(
        self, control: Control, callback: Callable[[Progress], Any] | None, show_bar: bool
    ) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable or None, not {callback!r}")
        self._control = control
        self._callback = callback
        self._show_bar = show_bar
        self._bar: Any = None
        self._next_report_time = 0.0
        # These three are only called when a report is due. `follow` and `finish` replace them.
        self._ratio_and_tours: Callable[[], tuple[float, int]] = lambda: (0.0, 0)
        self._margins: Callable[[], Floats] = lambda: np.array([np.inf])
        # In a run for the exact front, this gives the share of it that is proven.
        self._exact_share: Callable[[], float | None] = lambda: None
        # A ratio that is measured from negative offsets says little, so the bar leaves it out.
        self._has_offsets = False

    def __enter__(self) -> "Monitor":
        if self._show_bar:
            # This module is slow to import, so it is not loaded with the package.
            from tqdm import tqdm

            # With a fixed size, the bar also shows on a terminal that reports none.
            self._bar = tqdm(
                total=1, bar_format=_BAR_FORMAT, miniters=0, ncols=_BAR_COLUMNS, nrows=_BAR_ROWS
            )
        self._control.watcher = self._report_now
        return self

    def __exit__(self, *_: object) -> None:
        self._control.watcher = None
        if self._bar is not None:
            self._draw()
            self._bar.close()

    def follow(self, proof: ProofState, instance: Instance) -> None:
        """From now on, reports describe this proof as it grows."""
        self._ratio_and_tours = lambda: (proof.ratio, len(proof.archive))
        self._margins = lambda: user_margins(instance, proof.margins())
        self._exact_share = lambda: proof.exact_share
        kinds = [scale.kind.name.lower() for scale in instance.scales]
        self._has_offsets = has_negative_weights(instance.offsets, kinds)

    def finish(self, front: Front) -> None:
        """Makes the bar end with the numbers of the front that is returned."""
        self._ratio_and_tours = lambda: (front.ratio, len(front))
        self._margins = lambda: front.margins
        if front.ratio == 1:
            self._exact_share = lambda: None
        self._has_offsets = front._has_negative_weights

    def report(self) -> None:
        """Reports if that is due, and stops the run if the callback asks for it."""
        if self._control.reason is not None or self._control.elapsed < self._next_report_time:
            return
        should_stop = self._report_now()
        if should_stop:
            self._control.stop()

    def _report_now(self) -> bool:
        """Draws the bar, calls the callback, and returns whether that asks the run to stop."""
        self._next_report_time = self._control.elapsed + _INTERVAL_SECONDS
        if self._bar is not None:
            self._draw()
        if self._callback is None:
            return False
        progress = Progress(self._control.elapsed, *self._ratio_and_tours())
        return bool(self._callback(progress))

    def _draw(self) -> None:
        ratio, tours = self._ratio_and_tours()
        margins = self._margins()
        exact_share = self._exact_share()
        # The ratio is rounded down, since one rounded up would not be proven.
        ratio = int(ratio * 10**_RATIO_DECIMALS) / 10**_RATIO_DECIMALS

        claims = []
        if not self._has_offsets:
            claims.append(f"ratio {ratio:.{_RATIO_DECIMALS}f}")
        has_room_for_margins = self._has_offsets or len(margins) <= _MOST_MARGINS
        if exact_share is not None:
            claims.append(f"{int(exact_share * 100)}% exact")
        elif has_room_for_margins and np.isfinite(margins).all():
            claims.append(f"margins {' '.join(map(margin_text, margins))}")
        self._bar.set_description_str(f"proven {', '.join(claims) or 'nothing yet'}", refresh=False)

        postfix = f"{tours} tours"
        if self._has_offsets:
            postfix += ", no ratio for negative weights"
        self._bar.set_postfix_str(postfix, refresh=False)
        filled = ratio if exact_share is None else exact_share
        self._bar.update(filled - self._bar.n)
