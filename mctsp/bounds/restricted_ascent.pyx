"""Subgradient iterations on a few edges, which move single potentials and whole blocks of them.

A step on single vertices passes a change on only from neighbour to neighbour. So the components
that Boruvka's algorithm forms without potentials, at all its scales, take steps of their own. Each
block follows the sign of its excess degree. As in resilient backpropagation (Rprop), its step grows
while that sign stays, and shrinks when it turns.

A block's first step is in proportion to its reach, which is how far the best edge out of it falls
short of the best edge of all. So vertices in a tight cluster take small steps, and the cluster long
ones.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from mctsp.bounds.restricted_tree cimport NO_PARENT, Edge, RestrictedTree
from mctsp.graph.graph cimport joins_required

cdef extern from *:
    # The first steps of the vertices add up to this share of the gap, but none exceeds
    # MOST_FIRST_STEP times its reach.
    const double FIRST_STEPS "1.2"
    const double MOST_FIRST_STEP "0.45"
    const double BLOCK_STEP "0.3"       # Larger blocks begin with this share of such a step.
    const double MEAN_REACH_SHARE "0.05"    # Each reach is blended with the mean of the vertices'.
    const double TIED_REACH "0.3"       # A reach of 0 counts as this share of the parent's.
    const double MOST_GROWTH "30"       # of a step, over the first
    const double GROWTH "1.3"
    const double SHRINKING "0.72"
    const double MOMENTUM "0.35"        # the share of a block's move that its next one keeps

cdef enum:
    BLOCK_WORK = 4  # in each iteration

# A single vertex, or a set of them that moves together.
ctypedef struct Block:
    int32_t parent      # the block that holds it, or NO_PARENT
    int32_t excess      # the sum of its vertices' excess degrees
    int32_t last_sign   # of its latest excess that was not 0
    double reach
    double step         # as a multiple of its first
    double move
    double total_move   # its own and those of all blocks that hold it


@cython.final
cdef class RestrictedAscent(RestrictedTree):
    """Call `take_edges`, then `begin`, then `iterate`, then `advance` until it is done."""

    cdef Block* blocks  # The vertices come first, and each block before its parent.
    cdef int32_t block_count
    cdef double* best_potentials
    cdef readonly double bound  # the best that the iterations have reached on the few edges
    cdef double goal, enough
    cdef double mean_reach      # of the vertices
    cdef double step_per_reach  # at first
    cdef int32_t iterations, iterations_left

    def begin(self, const double[::1] potential):
        """Starts afresh from these potentials, and sets `bound` to theirs."""
        cdef int32_t i
        if self.blocks == NULL:
            self.best_potentials = self.doubles(self.n, 0)
        self.bound_under(np.zeros(self.n))
        self.block_count = self.node_count
        self.blocks = <Block*>self.resize(self.blocks, self.block_count, sizeof(Block))
        with nogil:
            memset(self.blocks, 0, self.block_count * sizeof(Block))
            for i in range(self.block_count):
                self.blocks[i].parent = self.parent[i]
                self.blocks[i].step = 1
            self.set_reaches()
            memcpy(self.potential, &potential[0], self.n * sizeof(double))
            self.bound = INFINITY
            self.span_and_record()

    def iterate(self, double goal, int32_t iterations, double enough):
        """Sets up so many iterations, which end early once the bound is within `enough` of `goal`.

        `goal` is the weighted sum of a tour. The gap to it sets the length of the first steps.
        """
        self.goal = goal
        self.enough = enough
        self.iterations = iterations
        self.iterations_left = iterations
        cdef double mean_step = FIRST_STEPS * (self.bound - goal) / self.n
        self.step_per_reach = MOST_FIRST_STEP
        if mean_step < MOST_FIRST_STEP * self.mean_reach:
            self.step_per_reach = mean_step / self.mean_reach

    def advance(self, int64_t until):
        """Iterates until `work` reaches `until`, and returns whether the iterations have ended."""
        with nogil:
            while self.iterations_left > 0 and self.work < until:
                if self.bound - self.goal <= self.enough or self.control.over():
                    self.iterations_left = 0
                else:
                    self.take_step()
        return self.iterations_left == 0

    @property
    def potentials(self):
        """Those that give `bound`."""
        return np.array(<double[:self.n]>self.best_potentials)

    cdef void set_reaches(self) noexcept nogil:
        cdef double best_gain = -INFINITY
        cdef double worst_gain = INFINITY
        cdef const Edge* edge
        cdef Block* block
        cdef int32_t i
        for i in range(self.edge_count):
            edge = self.edges + i
            if not joins_required(self.total.sum.gains, edge.tail, edge.head):
                best_gain = max(best_gain, edge.gain)
                worst_gain = min(worst_gain, edge.gain)
        self.mean_reach = 0
        for i in reversed(range(self.block_count)):
            block = self.blocks + i
            if block.parent == NO_PARENT:
                block.reach = max(best_gain - worst_gain, 0)
                continue
            block.reach = best_gain - self.edges[self.exit_edge[i]].gain
            if block.reach <= 0:
                block.reach = TIED_REACH * self.blocks[block.parent].reach
            if i < self.special:
                self.mean_reach += block.reach / self.special
        for i in range(self.block_count):
            block = self.blocks + i
            block.reach += MEAN_REACH_SHARE * (self.mean_reach - block.reach)
            if i >= self.special:
                block.reach *= BLOCK_STEP

    cdef void span_and_record(self) noexcept nogil:
        cdef double bound = self.span(self.low_profit)
        if bound < self.bound:
            self.bound = bound
            memcpy(self.best_potentials, self.potential, self.n * sizeof(double))

    cdef void take_step(self) noexcept nogil:
        if not self.add_up_excesses():  # The tree is a tour.
            self.iterations_left = 0
            return
        self.move_blocks()
        # All steps fade towards the last iteration, so that the potentials settle.
        cdef double length = self.step_per_reach * self.iterations_left / self.iterations
        cdef int32_t v
        for v in range(self.special):
            self.potential[v] += length * self.blocks[v].total_move
        self.work += BLOCK_WORK * self.block_count
        self.iterations_left -= 1
        self.span_and_record()

    cdef bint add_up_excesses(self) noexcept nogil:
        """Sets each block's excess. Returns whether any is not 0."""
        cdef Block* blocks = self.blocks
        cdef int32_t all_bits = 0
        cdef int32_t i
        for i in range(self.special):
            blocks[i].excess = self.excess[i]
            all_bits |= self.excess[i]
        for i in range(self.special, self.block_count):
            blocks[i].excess = 0
        for i in range(self.block_count):
            if blocks[i].parent != NO_PARENT:
                blocks[blocks[i].parent].excess += blocks[i].excess
        return all_bits != 0

    cdef void move_blocks(self) noexcept nogil:
        # A table takes the place of branches, since the signs cannot be predicted.
        cdef double[3] factors = [SHRINKING, 1, GROWTH]
        cdef Block* block
        cdef int32_t i, sign
        for i in reversed(range(self.block_count)):
            block = self.blocks + i
            sign = (block.excess > 0) - (block.excess < 0)
            block.step = min(block.step * factors[1 + sign * block.last_sign], MOST_GROWTH)
            block.last_sign = sign + (sign == 0) * block.last_sign
            block.move = MOMENTUM * block.move + sign * block.step * block.reach
            block.total_move = block.move
            if block.parent != NO_PARENT:
                block.total_move += self.blocks[block.parent].total_move
