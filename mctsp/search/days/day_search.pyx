"""Simulated annealing by ruin and recreate, for tours that may skip vertices.

A round takes a few strings of stops out (Christiaens and Vanden Berghe, 2020), or moves or reverses
a stretch. Then it fills the tour again. That inserts, removes and swaps stops all in one.
"""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.rng cimport random_below, random_bits, unit_interval
from mctsp.graph.graph cimport Gains, Graph, gain
from mctsp.graph.skipping cimport stop_count
from mctsp.pareto.archive cimport Archive
from mctsp.search.days.day cimport Day, faults_of, step_of
from mctsp.search.days.filling cimport Filling
from mctsp.search.days.score cimport Scoring, score_of, set_scoring

cdef enum:
    POLL_INTERVAL = 16      # rounds between two looks at `Control`
    ROUND_WORK = 150
    CANDIDATE_WORK = 4
    MOVE_WORK = 40
    MISSING_FAULTS = 3      # A missing vertex counts as more faults than its two arcs can have.

cdef double FAVOURITE = 1e4     # the favour of a vertex that room has been made for


@cython.final
cdef class DaySearch(Arena):
    """Gives `found` the tours on its way that `known` lacks.

    `neighbours` lists for each vertex those that fit best before it or after it.
    """

    cdef const Gains* g
    cdef Day day
    cdef Filling filling
    cdef const Scoring* scoring
    cdef const int32_t[:, ::1] neighbours
    cdef Control control
    cdef uint64_t random
    cdef int32_t most_candidates, usual_string, longest_string, reordering_tries
    cdef double reordering_share, long_string_share, most_noise

    # The tour that the next round starts from.
    cdef int32_t* current
    cdef int32_t current_count
    cdef double current_energy
    cdef int32_t* stretch       # room for stops in another order
    cdef double* absences       # for each needed vertex, what it costs to miss it

    cdef int64_t rounds_left
    cdef double heat, cooling
    cdef int64_t own_work

    def __init__(self, Graph graph, neighbours, Archive known, Archive found, uint64_t seed,
                 tuning, Control control):
        cdef int32_t n = graph.gains.n
        self.g = &graph.gains
        self.day = Day(graph)
        self.filling = Filling(self.day, neighbours, known, found)
        self.scoring = &self.filling.scoring
        self.neighbours = neighbours
        self.control = control
        self.random = seed
        self.most_candidates = tuning.most_day_candidates
        self.usual_string = tuning.usual_string_stops
        self.longest_string = tuning.longest_string_stops
        self.long_string_share = tuning.long_string_share
        self.reordering_share = tuning.reordering_share
        self.reordering_tries = tuning.reordering_tries
        self.most_noise = tuning.most_priority_noise
        self.current = self.ints(n, 0)
        self.stretch = self.ints(n, 0)
        self.absences = self.doubles(n, MISSING_FAULTS)
        self.own_work = n * (CANDIDATE_WORK + graph.order.words)

    @property
    def work(self):
        return self.all_work()

    def begin(self, const int32_t[::1] tour, request, int64_t rounds_per_stop, double first_heat,
              double last_heat):
        """Sets up an annealing from a padded tour that begins at the origin."""
        cdef int32_t v
        set_scoring(&self.filling.scoring, self.g, request)
        with nogil:
            self.day.load(&tour[0], stop_count(&tour[0], self.g.n))
            self.filling.offer()
            for v in range(self.g.n):
                self.filling.add(v, 1 + self.uniform())
            self.filling.fill()
            self.accept()
        self.rounds_left = rounds_per_stop * (self.day.count + self.usual_string)
        self.heat = first_heat
        self.cooling = pow(last_heat / first_heat, 1.0 / self.rounds_left)

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether it is over."""
        with nogil:
            while self.rounds_left > 0 and self.all_work() < until:
                self.run_round()
                self.rounds_left -= 1
                if self.rounds_left % POLL_INTERVAL == 0 and self.control.over():
                    self.rounds_left = 0
        return self.rounds_left == 0

    cdef inline int64_t all_work(self) noexcept nogil:
        return self.own_work + self.day.work + self.filling.work

    cdef inline double uniform(self) noexcept nogil:
        return unit_interval(random_bits(&self.random))

    cdef int32_t run_round(self) except -1 nogil:
        cdef double burden_before = self.burden()
        cdef double least_energy = self.current_energy + self.heat * log(1 - self.uniform())
        cdef double noise = self.most_noise * pow(self.uniform(), 2)
        cdef int32_t centre = self.draw_centre()
        self.filling.wait_share = self.uniform()
        self.filling.prefers_large = random_below(&self.random, 2)
        if not (self.uniform() < self.reordering_share and self.reorder(&centre)):
            self.ruin(centre, noise)
        self.filling.offer()
        self.add_candidates(centre, noise)
        self.filling.fill()

        cdef double burden = self.burden()
        if burden < burden_before or (burden == burden_before and self.energy() >= least_energy):
            self.accept()
        else:
            self.day.load(self.current, self.current_count)
        self.heat *= self.cooling
        self.own_work += ROUND_WORK
        return 0

    cdef double burden(self) noexcept nogil:
        """How far the tour is from keeping the rules. Less of it comes before any score."""
        cdef double total = self.day.faults
        cdef int32_t v
        if self.day.missing > 0:
            self.own_work += self.g.n
            for v in range(self.g.n):
                if self.is_missing(v):
                    total += self.absences[v]
        return total

    cdef inline bint is_missing(self, int32_t v) noexcept nogil:
        return self.day.position[v] < 0 and not self.g.optional[v]

    cdef double energy(self) noexcept nogil:
        cdef double spare = -self.scoring.time_rate * self.day.times[self.day.count].busy
        cdef int32_t i
        if self.day.missing > 0:
            return spare
        for i in range(self.g.k):
            spare += self.scoring.rates[i] * self.day.value[i]
        return score_of(self.scoring, self.day.value) + self.scoring.thrift * spare

    cdef void accept(self) noexcept nogil:
        self.current_count = self.day.count
        self.current_energy = self.energy()
        memcpy(self.current, self.day.stops, self.day.count * sizeof(int32_t))

    # Ruining

    cdef int32_t draw_centre(self) noexcept nogil:
        """A missing vertex, which from then on is worth more. Else a stop, or any vertex."""
        cdef int32_t v = random_below(&self.random, self.g.n)
        if random_below(&self.random, 2):
            return self.day.stops[random_below(&self.random, self.day.count)]
        if self.day.missing > 0:
            while not self.is_missing(v):
                v = (v + 1) % self.g.n
            self.absences[v] += 1.0 / self.g.n
        return v

    cdef void ruin(self, int32_t centre, double noise) noexcept nogil:
        """Takes out a string near the centre, and perhaps more. Their stops become candidates."""
        cdef int32_t removable = self.day.count - 1
        cdef int32_t longest = self.usual_string
        cdef int32_t strings = 1 + random_below(&self.random, 3)
        cdef double favour = pow(1 + noise, -self.uniform())
        cdef int32_t string, at, first, length, v
        if self.day.position[centre] < 0:
            self.filling.add(centre, FAVOURITE)
        if removable == 0:
            return
        if self.uniform() < self.long_string_share:
            longest = self.longest_string
        longest = max(min(longest, removable) // strings, 1)
        for string in range(strings):
            at = -1
            if string == 0 or random_below(&self.random, 2):
                at = self.position_near(centre)
            if at < 0:
                at = 1 + random_below(&self.random, removable)
            length = 1 + random_below(&self.random, longest)
            first = at - random_below(&self.random, length)
            first = max(min(first, self.day.count - length), 1)
            for at in range(first, first + length):
                v = self.day.stops[at]
                self.day.position[v] = -1
                self.filling.add(v, favour * (1 + noise * self.uniform()))
        self.day.refresh()

    cdef inline int32_t position_near(self, int32_t v) noexcept nogil:
        """That of v, or of its nearest neighbour that is still a stop, or -1."""
        cdef int32_t rank, at
        if self.day.position[v] > 0:
            return self.day.position[v]
        for rank in range(self.neighbours.shape[1]):
            at = self.day.position[self.neighbours[v, rank]]
            if at > 0:
                return at
        return -1

    cdef void add_candidates(self, int32_t centre, double noise) noexcept nogil:
        """Adds the missing vertices, and all others or, if those are too many, the near ones."""
        cdef bint takes_all = self.g.n - self.day.count <= self.most_candidates
        cdef int32_t removed_count = self.filling.count
        cdef int32_t v, rank, index
        if takes_all or self.day.missing > 0:
            self.own_work += self.g.n
            for v in range(self.g.n):
                if takes_all or not self.g.optional[v]:
                    self.add_candidate(v, noise)
        if takes_all:
            return
        for rank in range(self.neighbours.shape[1]):
            self.add_candidate(self.neighbours[centre, rank], noise)
            self.add_candidate(random_below(&self.random, self.g.n), noise)
            for index in range(removed_count):
                if self.filling.count < self.most_candidates:
                    v = self.filling.candidates[index].vertex
                    self.add_candidate(self.neighbours[v, rank], noise)

    cdef inline void add_candidate(self, int32_t v, double noise) noexcept nogil:
        if self.day.position[v] < 0:
            self.filling.add(v, 1 + noise * self.uniform())
            self.own_work += CANDIDATE_WORK

    # Reordering

    cdef bint reorder(self, int32_t* centre) noexcept nogil:
        """Makes a move that puts two neighbours side by side, if it soon finds a good one."""
        cdef int32_t at, other, rank, length
        cdef bint is_moved
        if self.day.count < 3:
            return False
        for _ in range(self.reordering_tries):
            self.own_work += MOVE_WORK
            at = 1 + random_below(&self.random, self.day.count - 1)
            centre[0] = self.day.stops[at]
            rank = <int32_t>(self.neighbours.shape[1] * pow(self.uniform(), 2))
            other = self.day.position[self.neighbours[centre[0], rank]]
            length = 1 + <int32_t>(self.longest_string * pow(self.uniform(), 4))
            if other < 0:
                continue
            if random_below(&self.random, 3) == 0:
                is_moved = self.reverse(min(at, other) + 1, max(at, other) + 1)
            elif other > at:
                is_moved = self.exchange(max(at + 1 - length, 1), at + 1, other)
            else:
                is_moved = self.exchange(other + 1, at, min(at + length, self.day.count))
            if is_moved:
                return True
        return False

    cdef bint exchange(self, int32_t first, int32_t middle, int32_t end) noexcept nogil:
        """Or-opt: the stops from `middle` to before `end` go before those from `first` on."""
        if not first < middle < end:
            return False
        cdef double saving = (
            self.cost(first - 1, first) + self.cost(middle - 1, middle) + self.cost(end - 1, end)
            - self.cost(first - 1, middle) - self.cost(end - 1, first) - self.cost(middle - 1, end))
        if not self.is_promising(saving):
            return False
        memcpy(self.stretch, self.day.stops + middle, (end - middle) * sizeof(int32_t))
        memcpy(self.stretch + end - middle, self.day.stops + first,
               (middle - first) * sizeof(int32_t))
        return self.replace(first, end)

    cdef bint reverse(self, int32_t first, int32_t end) noexcept nogil:
        """2-opt, judged at first as if the arcs in between cost the same both ways."""
        cdef int32_t at
        if end - first < 2:
            return False
        cdef double saving = (self.cost(first - 1, first) + self.cost(end - 1, end)
                              - self.cost(first - 1, end - 1) - self.cost(first, end))
        if not self.is_promising(saving):
            return False
        for at in range(end - first):
            self.stretch[at] = self.day.stops[end - 1 - at]
        return self.replace(first, end)

    cdef inline bint is_promising(self, double saving) noexcept nogil:
        return saving > -self.heat * self.uniform()

    cdef inline double cost(self, int32_t tail_at, int32_t head_at) noexcept nogil:
        """That of the arc between the stops at two positions, at the request's rates."""
        cdef int32_t u = self.day.stops[tail_at]
        cdef int32_t v = self.day.stops[head_at]
        cdef double total = self.scoring.time_rate * step_of(self.day, u, v)
        cdef int32_t i
        for i in range(self.g.k):
            total -= self.scoring.rates[i] * gain(self.g, i, u, v)
        return total + FAVOURITE * faults_of(self.day, u, v)

    cdef bint replace(self, int32_t first, int32_t end) noexcept nogil:
        """Puts `stretch` in the place of these stops, if that keeps the windows."""
        self.own_work += end - first
        if not self.day.is_on_time_with(self.stretch, first, end):
            return False
        memcpy(self.day.stops + first, self.stretch, (end - first) * sizeof(int32_t))
        self.day.refresh()
        return True
