"""A growing list of paths from the origin, each with its values and a set of vertices."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

cdef enum:
    FIRST_ROOM = 256


@cython.final
cdef class Labels(Arena):
    def __init__(self, int32_t columns, int32_t words):
        self.columns = columns
        self.words = words

    @property
    def bytes_per_path(self):
        return sizeof(Label) + self.columns * sizeof(double) + self.words * sizeof(uint64_t)

    cdef int32_t append(self, const Label* label, const double* values, const uint64_t* barred
                        ) except -1 nogil:
        cdef int64_t room
        if self.count == self.room:
            room = self.room + self.room // 2 + FIRST_ROOM
            self.labels = <Label*>self.resize(self.labels, room, sizeof(Label))
            self.values = <double*>self.resize(self.values, room * self.columns, sizeof(double))
            self.sets = <uint64_t*>self.resize(self.sets, room * self.words, sizeof(uint64_t))
            self.room = room
        self.labels[self.count] = label[0]
        memcpy(values_of(self, self.count), values, self.columns * sizeof(double))
        memcpy(barred_of(self, self.count), barred, self.words * sizeof(uint64_t))
        self.count += 1
        return 0
