"""Tells a callback and a progress bar how a run is going."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.core.phrases import margin_text
from mctsp.front import Front
from mctsp.model.instance import Instance
from mctsp.model.outcome import user_margins
from mctsp.proof.state import ProofState

_INTERVAL_SECONDS = 0.04
_BAR_FORMAT = "{desc} |{bar}| {elapsed}{postfix}"
_MOST_MARGINS = 3  # that fit beside the ratio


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
        self._control, self._callback, self._show_bar = control, callback, show_bar
        self._bar: Any = None
        self._state: Callable[[], tuple[float, int]] = lambda: (0.0, 0)
        self._margins: Callable[[], Floats] = lambda: np.array([np.inf])
        self._shifted = False  # whether the ratio is measured from offsets, and so says little
        self._share: Callable[[], float | None] = lambda: None  # of an exact front
        self._due = 0.0

    def __enter__(self) -> "Monitor":
        if self._show_bar:
            from tqdm import tqdm  # slow to import

            # A fixed shape also shows on a terminal that reports no size.
            self._bar = tqdm(total=1, bar_format=_BAR_FORMAT, miniters=0, ncols=79, nrows=24)
        self._control.watcher = self._report
        return self

    def __exit__(self, *_: object) -> None:
        self._control.watcher = None
        if self._bar is not None:
            self._draw()
            self._bar.close()

    def follow(self, proof: ProofState, instance: Instance) -> None:
        self._state = lambda: (proof.ratio, len(proof.archive))
        self._margins = lambda: user_margins(instance, proof.margins())
        self._share = lambda: proof.exact_share
        self._shifted = bool(instance.offsets.any())

    def finish(self, front: Front) -> None:
        self._state = lambda: (front.ratio, len(front))
        self._margins = lambda: front.margins
        if front.ratio == 1:
            self._share = lambda: None
        self._shifted = bool(front.offsets.any())

    def report(self) -> None:
        if self._control.reason is None and self._control.elapsed >= self._due and self._report():
            self._control.stop()

    def _report(self) -> bool:
        self._due = self._control.elapsed + _INTERVAL_SECONDS
        if self._bar is not None:
            self._draw()
        if self._callback is None:
            return False
        return bool(self._callback(Progress(self._control.elapsed, *self._state())))

    def _draw(self) -> None:
        (ratio, tours), margins = self._state(), self._margins()
        # Rounded down, as a proven number must be.
        shown = int(ratio * 10_000) / 10_000
        claims = [] if self._shifted else [f"ratio {shown:.4f}"]
        if (share := self._share()) is not None:
            claims.append(f"{int(share * 100)}% exact")
        elif np.isfinite(margins).all() and (self._shifted or len(margins) <= _MOST_MARGINS):
            claims.append(f"margins {' '.join(map(margin_text, margins))}")
        self._bar.set_description_str(f"proven {', '.join(claims) or 'nothing yet'}", refresh=False)
        why = ", no ratio for negative weights" if self._shifted else ""
        self._bar.set_postfix_str(f"{tours} tours{why}", refresh=False)
        self._bar.update((shown if share is None else share) - self._bar.n)
