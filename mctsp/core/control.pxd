from libc.stdint cimport int32_t, uint64_t


cdef extern from "clock.h" nogil:
    ctypedef int32_t Flag "mctsp_flag"


cdef class Control:
    cdef Flag halted        # why the run has ended, or 0 while it goes on; shared by all threads
    cdef double started     # the clock's reading at construction
    cdef double next_poll   # in seconds from then
    cdef uint64_t owner     # the constructing thread, which alone polls and raises
    cdef object error       # what a poll has raised, until `check` raises it again
    cdef public double deadline
    cdef public object watcher

    cdef bint over(self) noexcept nogil
    cdef void poll(self) noexcept
