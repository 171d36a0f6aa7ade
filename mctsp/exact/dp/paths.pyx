"""Dynamic programming over subsets: the non-dominated paths from vertex 0.

A path is stored as a label of k + 1 floats: its k values, and a link to the path that it extends.
Lists of labels are in falling order of the first value.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.exact.dp.states cimport (
    FIRST_PAIR,
    SET_STRIDE,
    all_below,
    last_of,
    link_to,
    may_go,
    parent_of,
    pop_lowest,
    possible_ends,
    singleton,
    size_of,
    state_count,
    state_of,
    step_gain,
)
from mctsp.graph.graph cimport Graph

cdef enum:
    POLL_PERIOD = 16        # The clock is read once in this range of sets.
    GATHER_WORK = 2         # Per vertex of the graph, to find the states that lead to one.
    FLOATS_PER_WORK = 2     # So many floats are copied or compared for one unit of work.
    DOMINANCE_WORK = 8      # Per label, besides its comparisons.


@cython.final
cdef class PathFronts(Arena):
    """The non-dominated paths of each state; with `completions`, those that may reach a target."""

    def __init__(self, Graph graph, bint backward, CompletionBounds completions, Control control):
        self.graph = graph
        self.control = control
        self.g = &graph.gains
        self.backward = backward
        self.completions = completions
        self.k = graph.k
        self.width = graph.k + 1
        self.ranges = <LabelRange*>self.take(state_count(graph.n), sizeof(LabelRange))
        # The first label is that of the empty path.
        self.labels = self.doubles(self.width, 0)
        self.label_count = 1
        self.label_room = 1

    cdef int32_t grow(self, int32_t edges, int64_t budget, int64_t most_labels) except -1 nogil:
        """Finds the paths of up to so many edges. False if work, labels or time ran out."""
        cdef uint32_t visited = FIRST_PAIR
        cdef uint32_t ends
        if self.completions is not None and not self.completions.tabulate(self.backward):
            return False
        while visited <= all_below(self.g.n):
            if size_of(visited) <= edges + 1:
                ends = possible_ends(visited)
                while ends:
                    self.fill_state(visited, pop_lowest(&ends))
            if self.exceeds(budget, most_labels):
                return False
            if visited % POLL_PERIOD == 1 and self.control.over():
                return False
            visited += SET_STRIDE
        return True

    cdef inline int32_t fill_state(self, uint32_t visited, int32_t v) except -1 nogil:
        cdef int64_t count = self.gather(visited, v)
        count = self.drop_dominated(count)
        return self.store(count, state_of(self.g.n, visited, v))

    cdef inline bint exceeds(self, int64_t budget, int64_t most_labels) noexcept nogil:
        cdef int64_t work = self.work
        if self.completions is not None:
            work += self.completions.work
        return work > budget or self.label_count > most_labels

    cdef int64_t gather(self, uint32_t visited, int32_t v) except -1 nogil:
        """Fills `candidates` with all extensions to a state, and returns their number."""
        cdef uint32_t before = visited ^ singleton(v)
        cdef uint32_t predecessors = possible_ends(before)
        cdef int64_t count = 0
        cdef int32_t u
        cdef LabelRange parents
        while predecessors:
            u = pop_lowest(&predecessors)
            parents = labels_of(self.ranges, self.g.n, before, u)
            if parents.start < parents.end and may_go(self.g, self.backward, before, u, v):
                self.reserve_candidates(count + parents.end - parents.start)
                count = self.merge(count, parents, u, v)
        self.work += GATHER_WORK * self.g.n
        return count

    cdef inline int32_t reserve_candidates(self, int64_t count) except -1 nogil:
        cdef int64_t floats
        if count > self.candidate_room:
            self.candidate_room = 2 * count
            floats = self.candidate_room * self.width
            self.candidates = <double*>self.resize(self.candidates, floats, sizeof(double))
            self.scratch = <double*>self.resize(self.scratch, floats, sizeof(double))
        return 0

    cdef int64_t merge(self, int64_t count, LabelRange parents, int32_t u,
                       int32_t v) noexcept nogil:
        """Adds the parents' extensions from u to v to the candidates. Returns the new count."""
        cdef double[MAX_OBJECTIVES] arc
        cdef int32_t i
        for i in range(self.k):
            arc[i] = step_gain(self.g, self.backward, i, u, v)
        # A constant k lets the compiler unroll the loops.
        if self.k == 2:
            merge_into(self.scratch, self.candidates, count, self.labels, parents, arc, v, 2)
        elif self.k == 3:
            merge_into(self.scratch, self.candidates, count, self.labels, parents, arc, v, 3)
        elif self.k == 4:
            merge_into(self.scratch, self.candidates, count, self.labels, parents, arc, v, 4)
        else:
            merge_into(self.scratch, self.candidates, count, self.labels, parents, arc, v, self.k)
        self.candidates, self.scratch = self.scratch, self.candidates
        count += parents.end - parents.start
        self.work += self.width * count // FLOATS_PER_WORK
        return count

    cdef int64_t drop_dominated(self, int64_t count) noexcept nogil:
        """Drops the dominated labels from `candidates`, and returns how many are left."""
        # A constant k lets the compiler unroll the loops.
        if self.k == 2:
            return keep_undominated(self.candidates, count, self.scratch, &self.work, 2)
        if self.k == 3:
            return keep_undominated(self.candidates, count, self.scratch, &self.work, 3)
        if self.k == 4:
            return keep_undominated(self.candidates, count, self.scratch, &self.work, 4)
        return keep_undominated(self.candidates, count, self.scratch, &self.work, self.k)

    cdef int32_t store(self, int64_t count, int64_t state) except -1 nogil:
        """Makes the candidates the labels of a state, but for those that can reach no target."""
        cdef const double* label
        cdef int64_t at
        if self.label_count + count > self.label_room:
            self.label_room = grown_room(self.label_count + count)
            self.labels = <double*>self.resize(
                self.labels, self.label_room * self.width, sizeof(double))
        self.ranges[state].start = <int32_t>self.label_count
        for at in range(count):
            label = self.candidates + at * self.width
            if self.completions is None or self.completions.may_reach_target(label, state):
                memcpy(self.labels + self.label_count * self.width, label,
                       self.width * sizeof(double))
                self.label_count += 1
        self.ranges[state].end = <int32_t>self.label_count
        return 0

    cdef void trace(self, const double* label, int32_t* place, int32_t stride) noexcept nogil:
        """Writes a path's vertices, `stride` places apart, from its last one back to before 0."""
        cdef int64_t link = <int64_t>label[self.k]
        while link:
            place[0] = last_of(link)
            place += stride
            link = <int64_t>self.labels[parent_of(link) * self.width + self.k]


cdef inline void merge_into(double* out, const double* old, int64_t count, const double* labels,
                            LabelRange parents, const double* arc, int32_t v, int32_t k
                            ) noexcept nogil:
    """Merges `count` old labels with the parents' labels, each extended by an arc to v."""
    cdef int32_t width = k + 1
    cdef const double* old_end = old + count * width
    cdef const double* parent
    cdef int64_t at
    cdef int32_t i
    for at in range(parents.start, parents.end):
        parent = labels + at * width
        while old < old_end and old[0] >= parent[0] + arc[0]:
            for i in range(width):
                out[i] = old[i]
            old += width
            out += width
        for i in range(k):
            out[i] = parent[i] + arc[i]
        out[k] = link_to(at, v)
        out += width
    if old < old_end:
        memcpy(out, old, (old_end - old) * sizeof(double))


cdef inline int64_t keep_undominated(double* labels, int64_t count, double* rivals, int64_t* work,
                                     int32_t k) noexcept nogil:
    """Moves the labels that no earlier one dominates to the front, and returns their number.

    No label is better than an earlier one in the first value, so only the others are compared.
    `rivals` is scratch space for k floats of each kept label that is still worth comparing with.
    """
    cdef int32_t width = k + 1
    cdef double* rivals_end = rivals
    cdef double* rival
    cdef const double* label
    cdef int64_t kept = 0
    cdef int64_t at
    cdef int32_t i, rival_wins
    cdef bint is_dominated
    for at in range(count):
        label = labels + at * width
        rival = rivals_end
        is_dominated = False
        while rival > rivals:
            rival -= k
            rival_wins = 0
            for i in range(1, k):
                # This is the hottest loop, and a branch in it could not be predicted.
                rival_wins += rival[i] >= label[i]
            if rival_wins == k - 1:
                is_dominated = True
                break
            if rival_wins == 0:
                # The label will dominate all that this rival would, so the rival is dropped.
                rivals_end -= k
                for i in range(1, k):
                    rival[i] = rivals_end[i]
        work[0] += DOMINANCE_WORK + (rivals_end - rival) // FLOATS_PER_WORK
        if is_dominated:
            # This rival will probably dominate the next label too, so it is tried first.
            for i in range(1, k):
                rival[i], rivals_end[i - k] = rivals_end[i - k], rival[i]
            continue
        for i in range(width):
            labels[kept * width + i] = label[i]
        kept += 1
        for i in range(1, k):
            rivals_end[i] = label[i]
        rivals_end += k
    return kept
