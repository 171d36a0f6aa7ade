"""Warns of a guess about the input, at the line of the caller's own code."""

import inspect
import warnings


class InputWarning(UserWarning):
    """The input was read in one of several possible ways."""


def warn(message: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).startswith("mctsp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)
