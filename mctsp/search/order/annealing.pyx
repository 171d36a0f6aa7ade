"""Simulated annealing on one weighted sum, by moves that keep the precedences.

The price of warp is adapted so that the tour is on time for about half of the run.
"""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.pareto.archive cimport Archive
from mctsp.search.order.moves cimport Move, exchange, reverse, swap
from mctsp.search.order.moving_tour cimport (
    GREATEST_PRICE, LEAST_PRICE, MovingTour, cost_change, penalties, position_as_head)

cdef enum:
    STAGES = 256            # each has one temperature and one price of warp
    QUENCHING_STAGES = 24   # the last ones, which cool quickly

cdef enum:
    # Four random bits choose the kind of a move. Each kind has the numbers from the entry above
    # its own, up to its own.
    EXCHANGES_BY_TAIL = 5   # 3-opt, whose second new arc is a cheap one out of its tail
    EXCHANGES_BY_HEAD = 9   # 3-opt, whose third new arc is a cheap one into its head
    SHIFTS_OF_HEAD = 11     # Or-opt, which moves a few vertices from the cheap arc's head on
    SHIFTS_OF_TAIL = 13     # Or-opt, which moves a few vertices up to the cheap arc's tail
    SWAPS = 14              # the rest are 2-opt
    LONGEST_SHIFT = 3       # vertices
    # Where times matter more than arcs, half of the moves join vertices at most so far apart.
    NEAR = 32

cdef enum:
    # The work that is counted for these steps.
    PROPOSAL_WORK = 18
    THRESHOLD_WORK = 10

cdef extern from *:
    const double COOLING "0.06"     # the factor on the temperature over all stages before quenching
    const double QUENCHING "0.85"   # the factor per stage from then on
    # A move that costs more than so many temperatures would all but never be taken.
    const double WORST_RISE "10.0"

    # The factors by which the price of warp changes per stage. The slow one applies until a
    # tour has been on time, since a quick rise would freeze the search in a late one.
    const double QUICK_STEP "1.15"
    const double SLOW_STEP "1.04"
    # Prices of warp, as multiples of the usual cost per usual time.
    const double FIRST_PRICE_ON_TIME "4.0"
    const double FIRST_PRICE_LATE "0.5"
    const double HIGH_PRICE "8.0"


@cython.final
cdef class Annealing(MovingTour):
    """One run: `start` sets it up, and `advance` carries it out in slices of work."""

    cdef bint joins_near        # whether some moves ignore the lists
    cdef int32_t first_list     # of `costs.cheapest`: 0 for cheap arcs, 2 n for quick ones
    cdef int32_t stage
    cdef int64_t moves_per_stage
    cdef double temperature

    def start(self, const int32_t[::1] tour, int64_t moves, double heat, Archive known,
              Archive found, int32_t first=1, length=None):
        """Sets up a run of about so many moves from `tour`, on a stretch or by default on all.

        `tour` begins at the origin and keeps the precedences. `heat` is the first temperature, as
        a share of the usual cost. With several objectives or with limits, `found` gets the tours on
        the way that would be new to `known`.
        """
        self.known = known
        self.found = found
        self.repairs = False
        self.set_up(tour, moves, heat, first, self.n if length is None else first + length)

    def start_repair(self, const int32_t[::1] tour, int64_t moves, double heat, double price,
                     int32_t first, int32_t length):
        """Like `start`, but a tour counts as obeying if it is on time to the end of the stretch.

        `price` is the first cost of a unit of warp.
        """
        self.repairs = True
        self.set_up(tour, moves, heat, first, first + length)
        self.price = price

    cdef set_up(self, const int32_t[::1] tour, int64_t moves, double heat, int32_t first,
                int32_t end):
        self.lay_out(tour, first, end)
        self.joins_near = self.repairs or self.costs.charges_time
        self.stage = 0
        self.moves_per_stage = moves // STAGES + 1
        self.temperature = self.usual * heat
        if self.has_best():
            self.price = self.usual_price * FIRST_PRICE_ON_TIME
        else:
            self.price = self.usual_price * FIRST_PRICE_LATE

    def advance(self, int64_t until):
        """Runs whole stages until `work` reaches `until`. Returns whether the run is over."""
        with nogil:
            while self.stage < STAGES and self.own_work + self.times.work < until:
                if self.control.over():
                    self.stage = STAGES
                else:
                    self.run_stage()
        return self.stage == STAGES

    cdef inline bint has_best(self) noexcept nogil:
        return self.best_cost < INFINITY

    cdef int32_t run_stage(self) except -1 nogil:
        """Cools, tries the stage's moves, and adapts the price of warp."""
        cdef double price_step = QUICK_STEP
        if self.stage < STAGES - QUENCHING_STAGES:
            self.temperature *= pow(COOLING, 1.0 / (STAGES - QUENCHING_STAGES))
            if not self.has_best():
                price_step = SLOW_STEP
        else:
            self.temperature *= QUENCHING
        self.first_list = 2 * self.n if self.needs_quick_arcs() else 0

        cdef int64_t on_time = self.try_moves(self.moves_per_stage, self.temperature)
        if 2 * on_time < self.moves_per_stage:
            self.price = min(self.price * price_step, GREATEST_PRICE * self.usual_price)
        else:
            self.price = max(self.price / price_step, LEAST_PRICE * self.usual_price)
        self.stage += 1
        return 0

    cdef inline bint needs_quick_arcs(self) noexcept nogil:
        """Whether being on time is so hard that moves should bring in quick arcs, not cheap ones.

        Between the usual price of warp and a high one, the two kinds take turns.
        """
        if not self.order.timed:
            return False
        if not self.has_best() or self.costs.is_flat:
            return True
        if self.stage % 2 == 1:
            return self.costs.lateness_count > 0 or self.price > self.usual_price
        return self.price > self.usual_price * HIGH_PRICE

    cdef int64_t try_moves(self, int64_t moves, double temperature) except -1 nogil:
        """Makes random moves by the Metropolis rule. Returns at how many the tour was on time."""
        cdef Move move
        cdef double rise, least_rise, threshold
        cdef int64_t on_time = 0
        self.own_work += PROPOSAL_WORK * moves
        for _ in range(moves):
            if self.times.warp == 0:
                on_time += 1
            if not self.propose(&move):
                continue
            # This is the rise if the move ends all warp and all surcharge. The room that the
            # threshold leaves above it is what those may cost afterwards.
            rise = cost_change(self, &move) - penalties(self)
            least_rise = rise
            if self.costs.charges_time:
                least_rise += self.times.least_surcharge(&move)
            if least_rise > WORST_RISE * temperature:
                continue
            threshold = -temperature * log(1 - unit_interval(random_bits(&self.random)))
            self.own_work += THRESHOLD_WORK
            if least_rise > threshold:
                continue
            if self.order.timed and not self.times.is_within(&move, self.price, threshold - rise):
                continue
            if self.keeps_precedences(&move):
                self.replace(move.low, move.high, self.new_stretch)
                self.record()
        return on_time

    cdef inline bint propose(self, Move* move) noexcept nogil:
        """Draws a move, and returns whether it is valid and lies within the stretch."""
        return self.draw(move) and self.first <= move.low and move.high < self.end

    cdef inline bint draw(self, Move* move) noexcept nogil:
        """Draws a move that brings in a cheap arc, from the vertex before `one` to that at `two`.

        Returns whether it is valid. All choices come from one random number: bits 0-3 give the
        kind, 4-5 a length, 6-7 a variant, 8-23 and 24-39 two cheap arcs, and 41-63 a position. Bit
        40 may replace the first arc by one to a near position.
        """
        cdef int32_t n = self.n
        cdef uint64_t bits = random_bits(&self.random)
        cdef int32_t kind = bits & 15
        cdef int32_t length = 1 + ((bits >> 4) & 3) % LONGEST_SHIFT
        cdef int32_t variant = (bits >> 6) & 3
        cdef int32_t one = self.first + (((bits >> 41) * (self.end - self.first + 1)) >> 23)
        cdef int32_t two, three
        if self.joins_near and (bits >> 40) & 1:
            two = one + near_offset(bits >> 8)
            if not 1 <= two <= n:
                return False
        else:
            two = position_as_head(self, self.cheap_head(self.vertices[one - 1], bits >> 8))
        if kind < EXCHANGES_BY_TAIL:
            three = position_as_head(self, self.cheap_head(self.vertices[two - 1], bits >> 24))
            return exchange(move, one, two, three, False)
        if kind < EXCHANGES_BY_HEAD:
            three = self.position[self.cheap_tail(self.vertices[one], bits >> 24)] + 1
            return exchange(move, one, two, three, False)
        if kind < SHIFTS_OF_TAIL:
            three = two + length if kind < SHIFTS_OF_HEAD else one - length
            return 1 <= three <= n and exchange(move, one, two, three, variant == 0)
        if kind < SWAPS:
            return max(one, two) < n and swap(move, min(one, two), max(one, two))
        # Two reversals make the arc's ends neighbours. With an offset of 0 the stretch has the
        # arc's head, and with 1 it has its tail.
        cdef int32_t offset = variant & 1
        if two < one:
            return reverse(move, two + offset, one - 2 + offset)
        return 1 <= one - offset and two - offset < n and reverse(move, one - offset, two - offset)

    cdef inline int32_t cheap_head(self, int32_t tail, uint64_t bits) noexcept nogil:
        return self.draw_from_list(self.first_list + tail, bits)

    cdef inline int32_t cheap_tail(self, int32_t head, uint64_t bits) noexcept nogil:
        return self.draw_from_list(self.first_list + self.n + head, bits)

    cdef inline int32_t draw_from_list(self, int32_t row, uint64_t bits) noexcept nogil:
        """An entry of one list of `costs.cheapest`, drawn by the lowest 16 bits.

        Their fraction is squared, which makes the cheaper arcs the likelier.
        """
        cdef uint64_t fraction = bits & 0xFFFF
        cdef uint64_t rank = (fraction * fraction * self.costs.counts[row]) >> 32
        return self.costs.cheapest[row * self.costs.width + rank]


cdef inline int32_t near_offset(uint64_t bits) noexcept nogil:
    """A distance of up to NEAR positions either way, by the lowest 16 bits. Short is likelier."""
    cdef uint64_t fraction = bits & 0x7FFF
    cdef int32_t distance = 1 + ((fraction * fraction * NEAR) >> 30)
    return distance if bits & 0x8000 else -1 - distance
