"""Writes to stdout and stderr, either of which may be closed, full or a terminal that is gone."""

import errno
import sys
from collections.abc import Iterable
from contextlib import suppress

from mctsp.cli.options import UsageError
from mctsp.core.phrases import printable

# Windows reports a closed pipe as EINVAL.
_CLOSED_PIPE_CODES = (errno.EPIPE, errno.EINVAL)


class PipeClosedError(Exception):
    """The reader of stdout wants no more, which is no fault."""


def write(pieces: Iterable[str]) -> None:
    """Writes to stdout. An OSError names it as its file."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        # Or Python would flush again on exit, and print the same error.
        with suppress(OSError):
            sys.stdout.close()
        if error.errno in _CLOSED_PIPE_CODES:
            raise PipeClosedError from None
        raise OSError(error.errno, error.strerror, "standard output") from None


def complain(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"mctsp: {printable(message)}", file=sys.stderr)


def drop_unwritten_complaints() -> None:
    """Python would fail to flush them on exit, and replace the exit status by 120."""
    if sys.stderr is None:
        return
    try:
        sys.stderr.flush()
    except OSError:
        with suppress(OSError):
            sys.stderr.close()


def cause_of(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename or repr('')}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, UsageError | ValueError | TypeError | OSError | ImportError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error}"
