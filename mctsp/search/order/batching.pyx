"""Simulated annealing on the sequence of families that a machine runs, under deadlines alone.

The sequence fixes when the machine ends. From there backward, each batch takes all the jobs of its
family that may end so late, which leaves the earlier batches the least to do. So a move never has
to choose jobs. The warp is how much sooner the machine would have to begin.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.rng cimport random_below, random_bits, unit_interval
from mctsp.graph.graph cimport Graph
from mctsp.pareto.archive cimport Archive

cdef enum:
    STAGES = 256        # each has one temperature and one price of warp
    ORIGIN = 0          # its family, and its position
    LONGEST_PIECE = 8   # batches

cdef enum:
    # A random number under the last of these chooses the kind of a move, as in `Annealing`.
    INSERTIONS = 2
    REMOVALS = 3
    REPLACEMENTS = 5
    EXCHANGES = 10

cdef enum:
    # The work that is counted for a move, besides that per batch, and for a batch that is filled.
    MOVE_WORK = 24
    FILLING_WORK = 8

cdef extern from *:
    const double PRICE_STEP "1.04"  # the factor on the price of warp per stage
    const double PRICE_RANGE "8.0"  # It stays within this factor of the first price.
    const double COOLING "0.3"      # the factor on the temperature over all stages
    # The price settles where this share of the moves begins at a sequence that is on time.
    const double ON_TIME_SHARE "0.5"

# How the filling stands before a batch, which comes after all later ones.
ctypedef struct Batch:
    double time         # when the changeover after it ends
    double warp
    int32_t position    # in the tour, after its last job
    int32_t end_job     # in `jobs`, likewise
    int32_t least_job   # 0, unless it has to leave the jobs before this one


@cython.final
cdef class Batching(Arena):
    """One run: `start` sets it up, and `advance` carries it out in slices of work.

    `costs` are those of the changeovers between the families of `machine`.
    """

    cdef Graph graph
    cdef Control control
    cdef Archive found
    cdef uint64_t random
    cdef int32_t n, family_count
    cdef const int32_t[::1] jobs, firsts
    cdef const double[::1] lengths, deadlines   # as in `jobs`
    cdef const double[:, ::1] set_ups, costs
    cdef double least_end           # of the return, if no changeover took any time

    # Each sequence has the origin's family at 0 and at its count.
    cdef int32_t* sequence
    cdef int32_t* trial
    cdef int32_t count, trial_count
    cdef double cost, warp
    cdef int32_t* batches_left      # per family, while a trial is filled
    cdef int32_t* jobs_left         # likewise, as an index into `jobs`
    cdef Batch* batches             # likewise, per position in the trial
    cdef int32_t* tour              # of the trial
    cdef double best_cost

    cdef int32_t stage
    cdef int64_t moves_per_stage
    cdef double temperature, price, first_price
    cdef readonly int64_t work

    def __init__(self, Graph graph, machine, const double[:, ::1] costs, uint64_t seed,
                 Control control):
        self.graph = graph
        self.control = control
        self.random = seed
        self.n = graph.gains.n
        self.family_count = machine.families.size
        self.jobs = machine.families.jobs
        self.firsts = machine.families.firsts
        self.lengths = machine.lengths
        self.deadlines = machine.deadlines
        self.set_ups = machine.set_ups
        self.costs = costs
        self.least_end = np.sum(machine.lengths)
        self.sequence = self.ints(self.n + 2, ORIGIN)
        self.trial = self.ints(self.n + 2, ORIGIN)
        self.batches_left = self.ints(self.family_count, 0)
        self.jobs_left = self.ints(self.family_count, 0)
        self.batches = <Batch*>self.take(self.n + 2, sizeof(Batch))
        self.tour = self.ints(self.n, self.jobs[0])

    def start(self, const int32_t[::1] families, int64_t moves, double temperature, double price,
              Archive found):
        """Begins at a tour, given by the family of each vertex from the origin on.

        `price` is the first cost of a unit of warp. `found` gets the tours that are on time.
        """
        self.found = found
        self.stage = 0
        self.moves_per_stage = moves // STAGES + 1
        self.temperature = temperature
        self.price = price
        self.first_price = price
        self.best_cost = INFINITY
        memcpy(self.trial, &families[0], self.n * sizeof(int32_t))
        self.trial[self.n] = ORIGIN
        self.trial_count = self.n
        self.take_trial_if_under(INFINITY)

    def advance(self, int64_t until):
        """Runs whole stages until `work` reaches `until`. Returns whether the run is over."""
        with nogil:
            while self.stage < STAGES and self.work < until:
                if self.control.over():
                    self.stage = STAGES
                else:
                    self.run_stage()
        return self.stage == STAGES

    cdef int32_t run_stage(self) except -1 nogil:
        cdef int64_t on_time = 0
        cdef double rise
        for _ in range(self.moves_per_stage):
            on_time += self.warp == 0
            self.work += MOVE_WORK + self.count
            if self.propose():
                rise = -self.temperature * log(1 - unit_interval(random_bits(&self.random)))
                self.take_trial_if_under(self.cost + self.price * self.warp + rise)
        if on_time < ON_TIME_SHARE * self.moves_per_stage:
            self.price = min(self.price * PRICE_STEP, self.first_price * PRICE_RANGE)
        else:
            self.price = max(self.price / PRICE_STEP, self.first_price / PRICE_RANGE)
        self.temperature *= pow(COOLING, 1.0 / STAGES)
        self.stage += 1
        return 0

    cdef bint propose(self) noexcept nogil:
        """Makes the trial by a random move. Returns whether that is valid."""
        cdef int32_t count = self.count
        cdef int32_t kind = random_below(&self.random, EXCHANGES)
        cdef int32_t at = 1 + random_below(&self.random, count - (kind >= INSERTIONS))
        cdef int32_t* trial = self.trial
        cdef int32_t middle, end
        memcpy(trial, self.sequence, (count + 1) * sizeof(int32_t))
        self.trial_count = count
        if kind < INSERTIONS:
            memmove(trial + at + 1, trial + at, (count + 1 - at) * sizeof(int32_t))
            trial[at] = self.random_family()
            self.trial_count += 1
        elif kind < REMOVALS:
            memmove(trial + at, trial + at + 1, (count - at) * sizeof(int32_t))
            self.trial_count -= 1
        elif kind < REPLACEMENTS:
            trial[at] = self.random_family()
        else:
            middle = at + self.random_length()
            end = middle + self.random_length()
            if end > count:
                return False
            memcpy(trial + at, self.sequence + middle, (end - middle) * sizeof(int32_t))
            memcpy(trial + at + end - middle, self.sequence + at, (middle - at) * sizeof(int32_t))
        return True

    cdef inline int32_t random_family(self) noexcept nogil:
        return 1 + random_below(&self.random, self.family_count - 1)

    cdef inline int32_t random_length(self) noexcept nogil:
        """Short ones are likelier."""
        return 1 + random_below(&self.random, 1 + random_below(&self.random, LONGEST_PIECE))

    cdef int32_t take_trial_if_under(self, double most) except -1 nogil:
        """`most` bounds its cost with that of its warp."""
        cdef int32_t* trial = self.trial
        cdef double cost = 0
        cdef int32_t at
        for at in range(self.trial_count):
            cost += self.costs[trial[at], trial[at + 1]]
        if cost >= most:
            return 0
        self.join_equal_neighbours()
        cdef double warp = self.fill((most - cost) / self.price)
        if warp == INFINITY:
            return 0
        self.trial = self.sequence
        self.sequence = trial
        self.count = self.trial_count
        self.cost = cost
        self.warp = warp
        if warp == 0 and (cost < self.best_cost or self.graph.gains.k > 1):
            self.best_cost = min(self.best_cost, cost)
            self.work += (6 + 2 * self.graph.gains.k) * self.n
            self.found.offer(self.tour)
        return 0

    cdef inline void join_equal_neighbours(self) noexcept nogil:
        cdef int32_t count = 0
        cdef int32_t at
        for at in range(1, self.trial_count + 1):
            count += self.trial[at] != self.trial[count]
            self.trial[count] = self.trial[at]
        self.trial_count = count

    cdef double fill(self, double most_warp) noexcept nogil:
        """Makes the tour of the trial. Returns its warp, or inf for too much or for no tour."""
        cdef const int32_t* trial = self.trial
        cdef double time = self.least_end
        cdef int32_t at, family
        self.work += 2 * self.trial_count + self.family_count
        for family in range(self.family_count):
            self.batches_left[family] = 0
            self.jobs_left[family] = self.firsts[family + 1]
        for at in range(self.trial_count):
            self.batches_left[trial[at]] += 1
            time += self.set_ups[trial[at], trial[at + 1]]
        for family in range(self.family_count):
            if not 0 < self.batches_left[family] <= self.firsts[family + 1] - self.firsts[family]:
                return INFINITY

        cdef Batch* batches = self.batches
        cdef int32_t later
        for at in range(self.trial_count):
            batches[at].least_job = 0
        at = self.trial_count - 1
        batches[at].warp = max(time - self.deadlines[0], 0)
        batches[at].time = time - batches[at].warp
        batches[at].position = self.n
        while at > 0:
            if batches[at].warp > most_warp:
                return INFINITY
            later = self.lender_of(at)
            if later == ORIGIN:
                self.fill_batch(at)
                at -= 1
                continue
            batches[later].least_job = self.jobs_left[trial[at]] + 1
            while at < later:
                at += 1
                self.batches_left[trial[at]] += 1
                self.jobs_left[trial[at]] = batches[at].end_job
        return batches[0].warp if batches[0].warp <= most_warp else INFINITY

    cdef inline int32_t lender_of(self, int32_t at) noexcept nogil:
        """The next batch of the family, if that has to leave a job for this one to be on time."""
        cdef int32_t family = self.trial[at]
        cdef int32_t job = self.jobs_left[family]
        cdef double time = self.batches[at].time - self.set_ups[family, self.trial[at + 1]]
        cdef int32_t later = at + 1
        if time <= self.deadlines[job - 1] or job == self.firsts[family + 1]:
            return ORIGIN
        while self.trial[later] != family:
            later += 1
        if self.batches[later].least_job > 0 or self.batches[later].end_job == job + 1:
            return ORIGIN
        return later

    cdef inline void fill_batch(self, int32_t at) noexcept nogil:
        cdef int32_t family = self.trial[at]
        cdef Batch* batch = self.batches + at
        cdef double time = batch.time - self.set_ups[family, self.trial[at + 1]]
        cdef double warp = batch.warp
        cdef int32_t position = batch.position
        cdef int32_t job = self.jobs_left[family]
        self.batches_left[family] -= 1
        batch.end_job = job
        # Each earlier batch needs a job. The first one has to take all that are left.
        cdef int32_t least_job = max(self.firsts[family] + self.batches_left[family],
                                     batch.least_job)
        while True:
            job -= 1
            warp += max(time - self.deadlines[job], 0)
            time = min(time, self.deadlines[job]) - self.lengths[job]
            position -= 1
            self.tour[position] = self.jobs[job]
            if job <= least_job:
                break
            if time > self.deadlines[job - 1] and self.batches_left[family] > 0:
                break
        self.work += FILLING_WORK + 2 * (batch.end_job - job)
        self.jobs_left[family] = job
        self.batches[at - 1].time = time
        self.batches[at - 1].warp = warp
        self.batches[at - 1].position = position
