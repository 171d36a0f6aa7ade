"""Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop, so that no result is lost."""

import signal
import threading
import time
from contextlib import ExitStack

# Launchers that pass signals on can deliver one Ctrl-C twice.
_ECHO_SECONDS = 0.5
# A shell adds this to the number of the signal that has ended a program.
_SIGNALLED = 128


class StopSignals:
    """The first signal aborts the command, or after `defer` only asks it to stop.

    Of the later ones only Ctrl-C aborts. The others repeat with nobody insisting: `timeout` signals
    its child and then its group, and a hangup comes from both the terminal and the shell.
    """

    def __init__(self) -> None:
        self._first: int | None = None
        self._first_at = 0.0
        self._is_deferring = False
        self._restoring = ExitStack()

    def __enter__(self) -> "StopSignals":
        for number in _signals_to_handle():
            previous = signal.signal(number, self._handle)
            self._restoring.callback(signal.signal, number, previous)
        return self

    def __exit__(self, *_: object) -> None:
        self._restoring.close()

    def defer(self) -> None:
        """From now on there is work to lose, so the caller has to poll `received`."""
        self._is_deferring = True

    def received(self, *_: object) -> bool:
        return self._first is not None

    @property
    def exit_status(self) -> int:
        """That of the first signal, or of Ctrl-C if the interruption had another source."""
        return _SIGNALLED + (self._first or signal.SIGINT)

    def _handle(self, number: int, _frame: object) -> None:
        now = time.monotonic()
        if self._first is None:
            self._first = number
            self._first_at = now
            if not self._is_deferring:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and now > self._first_at + _ECHO_SECONDS:
            raise KeyboardInterrupt


def _signals_to_handle() -> list[int]:
    if threading.current_thread() is not threading.main_thread():
        return []  # Python lets no other thread set a handler.
    # A script's background jobs start with SIGINT ignored, and `kill -INT` should still stop them.
    numbers: list[int] = [signal.SIGINT]
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP.
        # What the caller ignores stays ignored, or `nohup` would not work.
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:
            numbers.append(number)
    return numbers
