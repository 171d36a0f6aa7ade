"""Writes to stdout and stderr, either of which may be closed, full or a terminal that is gone."""

import errno
import sys
from collections.abc import Iterable
from contextlib import suppress

from mctsp.cli.usage import UsageError
from mctsp.core.phrases import printable

# Windows reports a closed pipe as EINVAL.
_CLOSED_PIPE_CODES = (errno.EPIPE, errno.EINVAL)


class PipeClosedError(Exception):
    """The program that reads stdout has closed it, as `head` does. This is not reported."""


def write(pieces: Iterable[str]) -> None:
    """Writes to stdout. An OSError that it raises has "standard output" as its file name."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        # If stdout stayed open, Python would flush it again on exit and print the same error.
        with suppress(OSError):
            sys.stdout.close()
        if error.errno in _CLOSED_PIPE_CODES:
            raise PipeClosedError from None
        raise OSError(error.errno, error.strerror, "standard output") from None


def tell(message: str) -> None:
    """Prints one line on stderr, unless that cannot be written to."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"mctsp: {printable(message)}", file=sys.stderr)


def flush_or_close_stderr() -> None:
    """Leaves nothing for Python to flush on exit, where a failure turns the status into 120."""
    if sys.stderr is None:
        return
    try:
        sys.stderr.flush()
    except OSError:
        with suppress(OSError):
            sys.stderr.close()


def cause_of(error: Exception) -> str:
    """The text with which an error is reported."""
    if isinstance(error, OSError) and error.filename is not None:
        filename = error.filename or "''"
        return f"{filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, UsageError | ValueError | TypeError | OSError | ImportError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error}"
