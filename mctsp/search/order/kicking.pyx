"""Iterated local search on one weighted sum under windows.

A kick swaps two short pieces, and a descent mends the tour around the arcs that have changed. That
crosses the ridges that lateness and directed arcs make, where single moves seldom do.
"""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.candidates.reduced_costs cimport ReducedCosts
from mctsp.core.control cimport Control
from mctsp.core.structures.rng cimport random_below, random_bits, unit_interval
from mctsp.pareto.archive cimport Archive
from mctsp.search.order.moves cimport Move, Piece, exchange, reverse, swap
from mctsp.search.order.moving_tour cimport (
    GREATEST_PRICE, LEAST_PRICE, LEAST_SAVING, MovingTour, cost_change, penalties, position_as_head)

cdef enum:
    # A descent tries so many cheap arcs out of a vertex, and closes each move by so many others.
    HEADS = 8
    THIRDS = 6
    LONGEST_SHIFT = 3   # vertices
    # The most vertices in each of the two pieces that a kick swaps, and between them.
    LONGEST_PIECE = 8
    LONGEST_GAP = 40
    KICK_TRIES = 20     # for one that keeps the precedences
    # The work that is counted for these steps.
    KICK_WORK = 60
    MOVE_WORK = 6

cdef extern from *:
    const double FIRST_PRICE "4.0"  # of warp, as a multiple of the usual cost per usual time
    const double PRICE_STEP "1.05"  # the factor on it after each descent


@cython.final
cdef class Kicking(MovingTour):
    """One run: `start` sets it up, and `advance` carries it out in slices of work."""

    cdef int64_t kicks_left
    cdef double temperature
    cdef int32_t first_list     # of `costs.cheapest`: 0 for cheap arcs, 2 n for quick ones
    cdef int32_t* kept          # the tour that a kick starts from
    cdef double kept_cost, kept_warp
    cdef int32_t* queue         # a ring of the vertices whose arc out of them is worth a look
    cdef int32_t queue_start, queue_count
    cdef bint* is_queued

    def __init__(self, ReducedCosts costs, uint64_t seed, Control control):
        MovingTour.__init__(self, costs, seed, control)
        self.kept = self.ints(self.n, 0)
        self.queue = self.ints(self.n, 0)
        self.is_queued = <bint*>self.take(self.n, sizeof(bint))

    def start(self, const int32_t[::1] tour, int64_t kicks, double heat, Archive known,
              Archive found):
        """As for `Annealing`. Worse tours are taken at a constant temperature."""
        cdef int32_t v
        self.known = known
        self.found = found
        self.lay_out(tour, 1, self.n)
        self.kicks_left = kicks
        self.temperature = self.usual * heat
        self.price = self.usual_price * FIRST_PRICE
        self.first_list = 2 * self.n if self.costs.lateness_count > 0 or self.costs.is_flat else 0
        # Costs that overflow may get even the first local optimum undone, which leads back to this.
        memcpy(self.kept, self.vertices, self.n * sizeof(int32_t))
        self.kept_cost = INFINITY
        for v in range(self.n):
            self.enqueue(v)

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether the run is over."""
        with nogil:
            while self.kicks_left > 0 and self.own_work + self.times.work < until:
                if self.queue_count > 0:
                    self.improve_at(self.dequeue())
                elif self.control.over():
                    self.kicks_left = 0
                else:
                    self.accept_or_undo()
                    self.kick()
                    self.kicks_left -= 1
        return self.kicks_left == 0

    cdef int32_t accept_or_undo(self) except -1 nogil:
        """Judges a local optimum by the Metropolis rule, and adapts the price of warp."""
        cdef double cost = self.forward_cost[self.n] + self.times.surcharge
        cdef double rise = cost - self.kept_cost + self.price * (self.times.warp - self.kept_warp)
        cdef double chance = 1 - unit_interval(random_bits(&self.random))
        if self.times.warp > 0:
            self.price = min(self.price * PRICE_STEP, GREATEST_PRICE * self.usual_price)
        else:
            self.price = max(self.price / PRICE_STEP, LEAST_PRICE * self.usual_price)
        if rise <= -self.temperature * log(chance):
            self.kept_cost = cost
            self.kept_warp = self.times.warp
            memcpy(self.kept, self.vertices, self.n * sizeof(int32_t))
            return 0
        cdef int32_t low = 1
        cdef int32_t high = self.n - 1
        while low < high and self.vertices[low] == self.kept[low]:
            low += 1
        while low < high and self.vertices[high] == self.kept[high]:
            high -= 1
        self.replace(low, high, self.kept + low)
        return 0

    cdef int32_t kick(self) except -1 nogil:
        cdef Move move
        cdef int32_t first_length, gap, second_length
        for _ in range(KICK_TRIES):
            self.own_work += KICK_WORK
            first_length = self.random_length(LONGEST_PIECE)
            gap = self.random_length(LONGEST_GAP)
            second_length = self.random_length(LONGEST_PIECE)
            if first_length + gap + second_length >= self.n:
                continue
            move.low = 1 + random_below(&self.random, self.n - first_length - gap - second_length)
            move.high = move.low + first_length + gap + second_length - 1
            move.count = 3
            move.pieces[0] = Piece(move.high - second_length + 1, move.high)
            move.pieces[1] = Piece(move.low + first_length, move.high - second_length)
            move.pieces[2] = Piece(move.low, move.low + first_length - 1)
            if self.keeps_precedences(&move):
                return self.apply(&move)
        return 0

    cdef inline int32_t random_length(self, int32_t longest) noexcept nogil:
        """Short ones are likelier, since narrow windows allow no others."""
        return 1 + random_below(&self.random, 1 + random_below(&self.random, longest))

    cdef int32_t improve_at(self, int32_t tail) except -1 nogil:
        """Makes the first move that pays, of those that give `tail` a cheap or a near head."""
        cdef int32_t row = self.first_list + tail
        cdef int32_t one = self.position[tail] + 1
        cdef int32_t rank, two, distance
        for rank in range(min(self.costs.counts[row], HEADS)):
            two = position_as_head(self, self.costs.cheapest[row * self.costs.width + rank])
            if two != one and self.improve_by_arc(one, two):
                return 0
        for distance in range(1, LONGEST_SHIFT + 1):
            if one + distance < self.n and self.improve_by_arc(one, one + distance):
                return 0
        return 0

    cdef int32_t improve_by_arc(self, int32_t one, int32_t two) except -1 nogil:
        """Tries the moves that join the vertex before `one` to that at `two`, as in `Annealing`."""
        cdef Move move
        cdef int32_t n = self.n
        cdef int32_t row = self.first_list + self.vertices[two - 1]
        cdef int32_t rank, three, length
        for rank in range(min(self.costs.counts[row], THIRDS)):
            three = position_as_head(self, self.costs.cheapest[row * self.costs.width + rank])
            if exchange(&move, one, two, three, False) and self.improve_by(&move):
                return True
        for length in range(1, LONGEST_SHIFT + 1):
            three = two + length
            if three <= n and exchange(&move, one, two, three, False) and self.improve_by(&move):
                return True
            three = one - length
            if three >= 1 and exchange(&move, one, two, three, False) and self.improve_by(&move):
                return True
        if max(one, two) < n and swap(&move, min(one, two), max(one, two)):
            if self.improve_by(&move):
                return True
        if two < one:
            return reverse(&move, two + 1, one - 1) and self.improve_by(&move)
        return two < n and reverse(&move, one, two) and self.improve_by(&move)

    cdef inline int32_t improve_by(self, const Move* move) except -1 nogil:
        """Makes a move if it pays, and returns whether it has."""
        cdef double cost = self.forward_cost[self.n] + penalties(self)
        cdef double least_saving = LEAST_SAVING * (self.usual + abs(cost))
        cdef double room = penalties(self) - cost_change(self, move) - least_saving
        self.own_work += MOVE_WORK
        if room < 0 or (self.costs.charges_time and self.times.least_surcharge(move) > room):
            return False
        if not (self.times.is_within(move, self.price, room) and self.keeps_precedences(move)):
            return False
        self.apply(move)
        self.record()
        # The stored times judge a move only up to rounding, which must not let a descent cycle.
        if not self.forward_cost[self.n] + penalties(self) < cost:
            while self.queue_count > 0:
                self.dequeue()
        return True

    cdef int32_t apply(self, const Move* move) except -1 nogil:
        """Makes the move that `keeps_precedences` has just passed, and queues its ends."""
        cdef int32_t index
        self.enqueue(self.vertices[move.low - 1])
        self.enqueue(self.vertices[move.high + 1])
        for index in range(move.count):
            self.enqueue(self.vertices[move.pieces[index].first])
            self.enqueue(self.vertices[move.pieces[index].last])
        self.replace(move.low, move.high, self.new_stretch)
        return 0

    cdef inline void enqueue(self, int32_t v) noexcept nogil:
        if not self.is_queued[v]:
            self.is_queued[v] = True
            self.queue[(self.queue_start + self.queue_count) % self.n] = v
            self.queue_count += 1

    cdef inline int32_t dequeue(self) noexcept nogil:
        cdef int32_t v = self.queue[self.queue_start]
        self.queue_start = (self.queue_start + 1) % self.n
        self.queue_count -= 1
        self.is_queued[v] = False
        return v
