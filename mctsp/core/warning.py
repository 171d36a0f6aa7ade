"""Warns of a guess about the input, at the line of the caller's own code."""

import inspect
import warnings


class InputWarning(UserWarning):
    """The input could be read in several ways, or some of it was left out.

    Example:
        A pipeline that should never guess makes an error of it.

        >>> import mctsp, warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", mctsp.InputWarning)
        ...     mctsp.solve(mctsp.Points(range(4)), forbidden=[(0, 1)], initial=[0, 1, 2, 3])
        Traceback (most recent call last):
        mctsp.core.warning.InputWarning: initial: left out 1 of 1 tours that break a constraint
    """


def warn(message: str) -> None:
    """Issues an `InputWarning` at the innermost frame outside this package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("mctsp."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, InputWarning, stacklevel=level)
