"""Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop, so that no result is lost."""

import signal
import threading
import time
from contextlib import ExitStack

# Launchers that pass signals on can deliver one Ctrl-C twice, so a second one this soon is ignored.
_ECHO_SECONDS = 0.5
# A shell adds this to the number of the signal that has ended a program.
_SIGNAL_STATUS_OFFSET = 128


class StopSignals:
    """The first signal aborts the command, or after `defer` only asks it to stop.

    Of the later signals only Ctrl-C aborts, since the others often arrive twice: `timeout` signals
    its child and then its group, and a hangup comes from both the terminal and the shell.
    """

    def __init__(self, echo_seconds: float = _ECHO_SECONDS) -> None:
        self._echo_seconds = echo_seconds
        self._first_signal: int | None = None
        self._first_signal_time = 0.0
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
        """From now on the first signal aborts nothing, and the caller has to poll `received`."""
        self._is_deferring = True

    def received(self, *_: object) -> bool:
        """Whether a signal has come. It ignores any arguments, so it can serve as a callback."""
        return self._first_signal is not None

    @property
    def exit_status(self) -> int:
        """The status for the first signal. A KeyboardInterrupt without one counts as Ctrl-C."""
        if self._first_signal is None:
            return _SIGNAL_STATUS_OFFSET + signal.SIGINT
        return _SIGNAL_STATUS_OFFSET + self._first_signal

    def _handle(self, number: int, _frame: object) -> None:
        now = time.monotonic()
        if self._first_signal is None:
            self._first_signal = number
            self._first_signal_time = now
            if not self._is_deferring:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and now > self._first_signal_time + self._echo_seconds:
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
