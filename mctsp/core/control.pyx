"""The one place that decides when a run must end."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t


cdef extern from "clock.h" nogil:
    double mctsp_seconds()


cdef extern from "pythread.h" nogil:
    uint64_t PyThread_get_thread_ident()


cdef enum:
    RUNNING, TIMED_OUT, STOPPED

cdef extern from *:
    # The time between two polls of the signals and the watcher, each of which takes the GIL.
    const double POLL_SECONDS "0.05"


cdef class Control:
    """A deadline, Ctrl-C and a watcher, for kernels that run without the GIL.

    Kernels call `over` and return early with whatever is sound so far. An exception met on the
    way is held until Python calls `check`. `deadline` counts seconds from construction. `watcher`
    is called now and then on the constructing thread, and stops the run by returning true.
    """

    def __init__(self, time_limit=None):
        self.started = mctsp_seconds()
        self.deadline = INFINITY if time_limit is None else time_limit
        self.next_poll = POLL_SECONDS
        self.owner = PyThread_get_thread_ident()

    cdef bint over(self) noexcept nogil:
        """Whether the run must end. Any thread may ask."""
        if self.halted != RUNNING:
            return True
        cdef double elapsed = mctsp_seconds() - self.started
        if elapsed >= self.deadline:
            self.halted = TIMED_OUT
        elif self.owner == PyThread_get_thread_ident() and elapsed >= self.next_poll:
            with gil:
                self.poll()
            self.next_poll = mctsp_seconds() - self.started + POLL_SECONDS
        return self.halted != RUNNING

    cdef void poll(self) noexcept:
        """Runs the signal handlers and the watcher, and stops the run if they raise or ask to."""
        try:
            PyErr_CheckSignals()
            if self.watcher is not None and self.watcher():
                self.halted = STOPPED
        except BaseException as error:
            self.error = error
            self.halted = STOPPED

    def check(self):
        """Whether the run must end. Raises what a signal handler or the watcher raised."""
        cdef bint over = self.over()
        if self.error is not None and self.owner == PyThread_get_thread_ident():
            try:
                raise self.error
            finally:
                # The error's traceback refers to this object, and that cycle would keep the run's
                # memory alive.
                self.error = None
        return over

    def stop(self):
        self.halted = STOPPED

    @property
    def elapsed(self):
        return mctsp_seconds() - self.started

    @property
    def reason(self):
        """The status of a run that was cut short, else None."""
        if self.halted == TIMED_OUT:
            return "time_limit"
        if self.halted == STOPPED:
            return "stopped"
        return None
