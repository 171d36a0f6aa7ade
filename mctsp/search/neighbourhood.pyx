"""The sequential 2-opt and 3-opt moves along candidate edges, which every search shares.

An arc always leads from the even to the odd of t1..t6, so a directed tour is scanned backward.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.graph.graph cimport gain as objective_gain, joins_required, set_direction
from mctsp.pareto.tree cimport Probe
from mctsp.search.tour cimport beside, distance

cdef enum:
    SOUNDINGS = 12


cdef class Neighbourhood(Tour):

    def __init__(self, Graph graph, uint64_t seed, Control control):
        self.graph, self.control, self.g, self.random = graph, control, &graph.gains, seed
        self.allocate(self.g.n)
        self.sum.gains, self.slack_cap = self.g, INFINITY
        self.potential = self.doubles(self.n, 0)

    cdef int32_t guide(self, const double[::1] direction, const double[::1] potential,
                       const int32_t[:, ::1] neighbours) except -1:
        """Sets the weighted sum and the candidate edges, the cheapest first."""
        self.guide_unsorted(direction, potential, neighbours)
        with nogil:
            self.sort_candidates()
        return 0

    cdef int32_t guide_unsorted(self, const double[::1] direction, const double[::1] potential,
                                const int32_t[:, ::1] neighbours) except -1:
        """Leaves out the candidates' costs, which only a scan needs."""
        cdef int32_t i, v
        if self.width != neighbours.shape[1]:
            self.width = neighbours.shape[1]
            self.candidates = <Candidate*>self.resize(
                self.candidates, self.n * self.width, sizeof(Candidate))
        with nogil:
            set_direction(&self.sum, self.g, &direction[0])
            for v in range(self.n):
                self.potential[v] = potential[v]
                for i in range(self.width):
                    self.candidates[v * self.width + i].vertex = neighbours[v, i]
        self.work += self.n * self.width
        return 0

    cdef void sort_candidates(self) noexcept nogil:
        cdef Candidate* row
        cdef Candidate entry
        cdef int32_t v, i, at
        for v in range(self.n):
            row = self.candidates + v * self.width
            for i in range(self.width):
                entry, at = Candidate(row[i].vertex, cost(self, v, row[i].vertex)), i
                while at > 0 and row[at - 1].cost > entry.cost:
                    row[at] = row[at - 1]
                    at -= 1
                row[at] = entry
        self.work += (6 + self.g.edge_work) * self.n * self.width

    cdef int32_t scan_around(self, int32_t t1, double slack) except -1 nogil:
        """Visits about `quota` of the best moves at a vertex that lose less than `slack`."""
        cdef int32_t before = beside(self, t1, -1), after = beside(self, t1, 1)
        self.slack, self.visits = min(slack, self.slack_cap), 0
        self.scan(t1, before, cost(self, before, t1))
        if not self.g.directed:
            self.visits = min(self.visits, 3 * self.quota)
            self.scan(t1, after, cost(self, after, t1))
        if self.visits > self.quota:
            self.slack_cap = max(self.slack * (0.9 if self.visits < 4 * self.quota else 0.7),
                                 1e-6 * slack)
        elif self.slack_cap < slack:
            self.slack_cap *= 1.05
        return 0

    cdef int32_t scan(self, int32_t t1, int32_t t2, double gain) except -1 nogil:
        """Visits the moves that begin by removing t1-t2 for `gain`, until `visit` returns 1.

        Every move has a rotation whose partial gains keep pace with its total, so the others
        can be dropped early.
        """
        cdef int32_t i, way = 1 if beside(self, t1, 1) == t2 else -1
        cdef const Candidate* row = self.candidates + t2 * self.width
        cdef double partial, opened
        cdef Move move
        if joins_required(self.g, t1, t2):
            return 0
        move.t1, move.t2 = t1, t2
        self.work += 20
        for i in range(self.width):
            move.t3, partial = row[i].vertex, gain - row[i].cost
            if partial <= -0.5 * self.slack:
                break
            if move.t3 == t1 or (move.t3 == beside(self, t2, way) and not self.g.directed):
                continue
            move.t4 = beside(self, move.t3, -way)
            if not self.g.directed and not joins_required(self.g, move.t3, move.t4):
                opened = partial + cost(self, move.t4, move.t3)
                move.t5, move.t6, move.shape = move.t3, move.t4, TWO_OPT
                move.gain = opened - cost_into(self, move.t4, t1)
                if move.gain > -self.slack and self.consider(&move):
                    return 1
                move.shape = TWO_FLIPS
                if self.extend(&move, way, opened):
                    return 1
            move.t4, move.shape = beside(self, move.t3, way), SWAP
            if not joins_required(self.g, move.t3, move.t4) and self.extend(
                    &move, way, partial + cost(self, move.t4, move.t3)):
                return 1
        return 0

    cdef int32_t extend(self, Move* move, int32_t way, double gain) except -1 nogil:
        """Tries the third exchange, after the flip (TWO_FLIPS) or the split (SWAP)."""
        cdef const Candidate* row = self.candidates + move.t4 * self.width
        cdef int32_t i, t5, turn, reach = distance(self, move.t2, move.t3, way)
        cdef bint inside, flipped = move.shape == TWO_FLIPS
        cdef double partial, opened
        for i in range(self.width):
            t5, partial = row[i].vertex, gain - row[i].cost
            if partial <= -0.75 * self.slack:
                break
            self.work += 14 + self.g.edge_work
            inside = distance(self, move.t2, t5, way) < reach
            if (t5 == move.t3 or t5 == move.t1) or not (flipped or inside):
                continue
            for turn in range(1 if flipped or self.g.directed or t5 == move.t2 else 2):
                move.t5, move.t6 = t5, beside(self, t5, way if inside and turn == 0 else -way)
                if move.t6 == move.t4 or joins_required(self.g, t5, move.t6):
                    continue
                if not flipped:
                    move.shape = REVERSE_BOTH if turn else SWAP
                opened = partial + cost(self, move.t6, t5)
                move.gain = opened - cost_into(self, move.t6, move.t1)
                if move.gain > -self.slack and self.consider(move):
                    return 1
                if self.chaining and opened > self.opening.gain and self.may_open(move):
                    self.opening = move[0]
                    self.opening.gain = opened
        return 0

    cdef int32_t consider(self, const Move* move) except -1 nogil:
        self.visits += self.quota > 0
        return self.visit(move) or self.visits > 4 * self.quota

    cdef int32_t visit(self, const Move* move) except -1 nogil:
        return 0

    cdef bint may_open(self, const Move* move) noexcept nogil:
        return True

    cdef int32_t apply(self, const Move* move) except -1 nogil:
        cdef int32_t[3] heads
        if move.shape == SWAP:
            if beside(self, move.t1, 1) == move.t2:
                heads = [move.t2, move.t4, move.t6]
            else:
                heads = [move.t1, move.t3, move.t5]
            return self.reorder(heads, 3)
        if move.shape == REVERSE_BOTH:
            self.flip(move.t1, move.t2, move.t6)
            return self.flip(move.t2, move.t5, move.t3)
        self.flip(move.t1, move.t2, move.t4)
        return self.flip(move.t1, move.t4, move.t6) if move.shape == TWO_FLIPS else 0

    cdef void value_after(self, const Move* move, double* value) noexcept nogil:
        """Updates `self.value` by a move in constant time, and exactly for exact objectives."""
        cdef int32_t i
        self.work += 4 * self.g.edge_work
        for i in range(self.g.k):
            value[i] = self.value[i] + (
                (objective_gain(self.g, i, move.t2, move.t3)
                 - objective_gain(self.g, i, move.t2, move.t1))
                + (objective_gain(self.g, i, move.t4, move.t5)
                   - objective_gain(self.g, i, move.t4, move.t3))
                + (objective_gain(self.g, i, move.t6, move.t1)
                   - objective_gain(self.g, i, move.t6, move.t5)))

    cdef double gap_depth(self, Archive known) noexcept nogil:
        """How far under this tour's weighted sum the front sags, sounded a move away from it."""
        cdef double[MAX_OBJECTIVES] origin
        cdef double[MAX_OBJECTIVES] weight
        cdef const double* box = known.boxes
        cdef double drift, norm = 0, deepest = 0
        cdef int32_t i, u, v, k = self.g.k
        cdef Probe probe
        probe.corner, probe.origin, probe.weight = NULL, &origin[0], &weight[0]
        for i in range(k):
            weight[i] = max(box[k + i] - box[i], 1e-3 * self.g.largest[i], LEAST_DIVISOR)
            norm += self.sum.direction[i] * weight[i]
        for i in range(k):
            weight[i] = norm / weight[i]
        for _ in range(SOUNDINGS):
            u, drift = random_below(&self.random, self.n), 0
            v = self.candidates[u * self.width + random_below(&self.random, self.width)].vertex
            for i in range(k):
                origin[i] = (objective_gain(self.g, i, u, v)
                             - objective_gain(self.g, i, u, beside(self, u, 1)))
                drift += self.sum.direction[i] * origin[i]
            for i in range(k):
                origin[i] = min(self.value[i] + origin[i] - drift / weight[i], box[k + i])
            probe.score = -INFINITY
            known.probe(0, &probe)
            deepest = max(deepest, -probe.score)
        self.work += 200 * SOUNDINGS * k
        return deepest


cdef inline double cost_into(Neighbourhood search, int32_t tail, int32_t head) noexcept nogil:
    """The `cost`, read from the head's row where it can be, since a scan keeps to one head."""
    if search.g.directed:
        return cost(search, tail, head)
    return cost(search, head, tail)
