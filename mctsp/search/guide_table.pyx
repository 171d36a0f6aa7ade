"""The guides of the solved sums, in a form in which a search can choose one without the GIL."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t


@cython.final
cdef class GuideTable(Arena):
    """A guide has the index of its sum. It may be updated only while no search is running."""

    def __init__(self, int32_t k):
        self.k = k
        self.sums = []

    def update(self, list solved_sums):
        """Takes in the sums that are new, or that have been replaced."""
        cdef int32_t count = len(solved_sums)
        cdef int32_t index
        if count > self.count:
            self.entries = <GuideEntry*>self.resize(self.entries, count, sizeof(GuideEntry))
            self.cuts = <double*>self.resize(self.cuts, count * (self.k + 1), sizeof(double))
        for index in range(count):
            if index >= self.count or solved_sums[index] is not self.sums[index]:
                write_entry(self, index, solved_sums[index])
        self.sums = solved_sums.copy()
        self.count = count

    cdef int32_t tightest(self, const double* place, const double* units) noexcept nogil:
        """The index of the sum whose bound the ray from a place along the units meets first.

        Only guides that have choices count. It is -1 if the ray meets none of them.
        """
        cdef double least_distance = INFINITY
        cdef int32_t best = -1
        cdef const double* cut
        cdef double room, rise
        cdef int32_t index, i
        for index in range(self.count):
            cut = direction_of(self, index)
            room = cut[self.k]
            rise = 0
            for i in range(self.k):
                room -= cut[i] * place[i]
                rise += cut[i] * units[i]
            if room < least_distance * rise and rise > 0:
                least_distance = room / rise
                best = index
        return best


cdef int32_t write_entry(GuideTable table, int32_t index, solved) except -1:
    cdef const double[::1] direction = solved.guide.direction
    cdef const double[::1] potentials = solved.guide.potentials
    cdef const int32_t[:, ::1] neighbours = solved.guide.neighbours
    cdef const double[::1] value = solved.value
    cdef double* cut = table.cuts + index * (table.k + 1)
    cdef double best_sum = 0
    cdef int32_t i
    for i in range(table.k):
        cut[i] = direction[i]
        best_sum += direction[i] * value[i]
    cut[table.k] = solved.bound if solved.guide.has_choices else INFINITY
    table.entries[index] = GuideEntry(
        potentials=&potentials[0], neighbours=&neighbours[0, 0], width=neighbours.shape[1],
        best_sum=best_sum)
    return 0
