from libc.stdint cimport int32_t, uint64_t


cdef extern from "clock.h" nogil:
    ctypedef int32_t Flag "mctsp_flag"


cdef class Control:
    cdef Flag halted
    cdef double started, next_poll
    cdef uint64_t owner
    cdef object error
    cdef public double deadline
    cdef public object watcher

    cdef bint over(self) noexcept nogil
    cdef void poll(self) noexcept
