"""Dynamic programming over subsets: the non-dominated paths from vertex 0.

A label is a path's k values and, as a float, 32 times its parent plus its last vertex. Lists of
labels are in falling order of the first value.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.exact.dp.states cimport may_go, size_of, state_count, state_of, step_gain
from mctsp.graph.graph cimport Graph
from mctsp.graph.vector cimport lowest_bit


@cython.final
cdef class PathFronts(Arena):
    """The non-dominated paths of each state; with `completions`, those that may reach a target."""

    def __init__(self, Graph graph, bint backward, CompletionBounds completions, Control control):
        self.graph, self.control, self.g, self.backward = graph, control, &graph.gains, backward
        self.k, self.width, self.completions = graph.k, graph.k + 1, completions
        self.ranges = <LabelRange*>self.take(state_count(graph.n), sizeof(LabelRange))
        self.labels = self.doubles(self.width, 0)
        self.label_count = self.label_room = 1  # the empty path

    cdef int32_t grow(self, int32_t edges, int64_t budget, int64_t most_labels) except -1 nogil:
        """Finds the paths of up to so many edges. False if work, labels or time ran out."""
        cdef uint32_t lasts, visited = 3
        cdef int32_t v
        if self.completions is not None and not self.completions.face(self.backward):
            return False
        while visited < 1u << self.g.n:
            lasts = visited - 1 if size_of(visited) <= edges + 1 else 0
            while lasts:
                v, lasts = lowest_bit(lasts), lasts & (lasts - 1)
                self.keep(self.sift(self.gather(visited, v)), state_of(self.g.n, visited, v))
            if (self.work + (self.completions.work if self.completions is not None else 0) > budget
                    or self.label_count > most_labels
                    or (visited % 16 == 1 and self.control.over())):
                return False
            visited += 2
        return True

    cdef int64_t gather(self, uint32_t visited, int32_t v) except -1 nogil:
        """Fills `fresh` with all extensions to a state, and returns their number."""
        cdef uint32_t before = visited ^ 1u << v, rest = before - 1 if before > 1 else 1
        cdef int64_t count = 0
        cdef int32_t u
        cdef LabelRange labelled
        while rest:
            u, rest = lowest_bit(rest), rest & (rest - 1)
            labelled = self.ranges[state_of(self.g.n, before, u)] if u else LabelRange(0, 1)
            if labelled.start < labelled.end and may_go(self.g, self.backward, before, u, v):
                if count + labelled.end - labelled.start > self.fresh_room:
                    self.fresh_room = 2 * (count + labelled.end - labelled.start)
                    self.fresh = <double*>self.resize(self.fresh, self.fresh_room * self.width, 8)
                    self.spare = <double*>self.resize(self.spare, self.fresh_room * self.width, 8)
                count = self.merge(count, labelled, u, v)
        self.work += 2 * self.g.n
        return count

    cdef int64_t merge(self, int64_t count, LabelRange labelled, int32_t u,
                       int32_t v) noexcept nogil:
        cdef double[MAX_OBJECTIVES] arc
        cdef int32_t i
        for i in range(self.k):
            arc[i] = step_gain(self.g, self.backward, i, u, v)
        # A constant k lets the compiler unroll the loops.
        if self.k == 2:
            merge_into(self.spare, self.fresh, count, self.labels, labelled, arc, v, 2)
        elif self.k == 3:
            merge_into(self.spare, self.fresh, count, self.labels, labelled, arc, v, 3)
        elif self.k == 4:
            merge_into(self.spare, self.fresh, count, self.labels, labelled, arc, v, 4)
        else:
            merge_into(self.spare, self.fresh, count, self.labels, labelled, arc, v, self.k)
        self.fresh, self.spare = self.spare, self.fresh
        count += labelled.end - labelled.start
        self.work += self.width * count // 2
        return count

    cdef int64_t sift(self, int64_t count) noexcept nogil:
        """Drops the dominated labels from `fresh`, and returns how many are left."""
        if self.k == 2:
            return undominated(self.fresh, count, self.spare, &self.work, 2)
        if self.k == 3:
            return undominated(self.fresh, count, self.spare, &self.work, 3)
        if self.k == 4:
            return undominated(self.fresh, count, self.spare, &self.work, 4)
        return undominated(self.fresh, count, self.spare, &self.work, self.k)

    cdef int32_t keep(self, int64_t count, int64_t state) except -1 nogil:
        cdef int64_t at
        if self.label_count + count > self.label_room:
            self.label_room = (self.label_count + count) * 3 // 2 + 1024
            self.labels = <double*>self.resize(self.labels, self.label_room * self.width, 8)
        self.ranges[state].start = <int32_t>self.label_count
        for at in range(count):
            if self.completions is None or self.completions.is_hopeful(
                    self.fresh + at * self.width, state):
                memcpy(self.labels + self.label_count * self.width, self.fresh + at * self.width,
                       self.width * sizeof(double))
                self.label_count += 1
        self.ranges[state].end = <int32_t>self.label_count
        return 0

    cdef void trace(self, const double* label, int32_t* last, int32_t way) noexcept nogil:
        """Writes a path's vertices but 0, from its last one on, `way` places apart."""
        cdef int64_t link = <int64_t>label[self.k]
        while link:
            last[0], last = link % 32, last + way
            link = <int64_t>self.labels[link // 32 * self.width + self.k]


cdef inline void merge_into(double* out, const double* old, int64_t count, const double* labels,
                            LabelRange labelled, const double* arc, int32_t v, int32_t k
                            ) noexcept nogil:
    """Merges a list with the labels of a range, each extended by an arc to v."""
    cdef const double* end = old + count * (k + 1)
    cdef const double* source
    cdef int64_t at
    cdef int32_t i
    for at in range(labelled.start, labelled.end):
        source = labels + at * (k + 1)
        while old < end and old[0] >= source[0] + arc[0]:
            for i in range(k + 1):
                out[i] = old[i]
            old, out = old + k + 1, out + k + 1
        for i in range(k):
            out[i] = source[i] + arc[i]
        out[k] = 32 * at + v
        out += k + 1
    if old < end:
        memcpy(out, old, (end - old) * sizeof(double))


cdef inline int64_t undominated(double* labels, int64_t count, double* rivals, int64_t* work,
                                int32_t k) noexcept nogil:
    """The rivals are the labels kept that no later one beats in all but the first value."""
    cdef const double* label
    cdef double* rival
    cdef double* end = rivals
    cdef int64_t at, kept = 0
    cdef int32_t i, better
    for at in range(count):
        label, rival, better = labels + at * (k + 1), end, 0
        while rival > rivals and better < k - 1 + (k == 1):
            rival, better = rival - k, k == 1
            for i in range(1, k):
                better += rival[i] >= label[i]
            if better == 0:
                end -= k
                for i in range(1, k):
                    rival[i] = end[i]
        work[0] += 8 + (end - rival) // 2
        if better == k - 1 + (k == 1):
            # It will probably beat the next one too.
            for i in range(1, k):
                rival[i], end[i - k] = end[i - k], rival[i]
            continue
        for i in range(k + 1):
            labels[kept * (k + 1) + i] = label[i]
        for i in range(1, k):
            end[i] = label[i]
        kept, end = kept + 1, end + k
    return kept
