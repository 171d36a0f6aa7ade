"""How the bound of some moats changes with the prizes, the costs and the penalties.

The slopes read as a relaxed tour: by the prizes, how much each vertex is visited; by the costs, how
often each tight arc is taken; by the penalties, how much each vertex lacks of its degree. They
follow from the events of the growth, the last one first. No proof rests on them.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memset

from mctsp.bounds.optional.growth cimport NO_ARC, NO_PARENT

cdef enum:
    CLUSTER_WORK = 25


@cython.final
cdef class Slopes(Arena):

    def __init__(self, Moats moats):
        self.moats = moats
        self.visits = self.doubles(moats.empty, 0)
        self.uses = self.doubles(moats.empty, 0)
        self.lacks = self.doubles(moats.n, 0)
        self.ends = self.doubles(moats.n + 1, 0)

    cdef void compute(self) noexcept nogil:
        cdef const Cluster* cluster
        cdef int32_t n = self.moats.n
        cdef double crossings, slope
        cdef int32_t at
        memset(self.ends, 0, (n + 1) * sizeof(double))
        for at in range(self.moats.count - 1, -1, -1):
            cluster = self.moats.clusters + at
            crossings = self.crossings_of(cluster)
            if cluster.heir:    # It makes up for what the tour lacks of entering the set.
                self.visits[at] = (crossings + self.uses[cluster.heir]) / 2
            elif cluster.is_spent:  # It is visited only as far as others pass through it.
                self.visits[at] = crossings / 2
            elif cluster.parent == NO_PARENT:
                self.visits[at] = 1
            else:
                self.visits[at] = self.visits[cluster.parent]
            if at < n:
                self.lacks[at] = 2 * self.visits[at] - crossings
                continue
            slope = self.slope_by_time(at, crossings)
            if cluster.arc == NO_ARC:
                self.uses[at] = -slope
                continue
            self.uses[at] = slope / (1 + was_growing(self.moats.clusters + cluster.children[1]))
            if self.uses[at] != 0:
                self.add_end(cluster.tail, self.uses[at])
                self.add_end(self.moats.heads[cluster.arc], self.uses[at])
        self.moats.work += CLUSTER_WORK * self.moats.count

    cdef inline double slope_by_time(self, int32_t at, double crossings) noexcept nogil:
        """A later merger would widen the moats of the growing children, and narrow the parent's."""
        cdef const Cluster* parent = self.moats.clusters + at
        cdef const Cluster* child
        cdef double wanted = 2 * self.visits[at]
        cdef double slope = crossings - wanted if parent.has_grown else 0
        cdef int32_t which
        for which in range(2):
            child = self.moats.clusters + parent.children[which]
            if was_growing(child):
                slope += wanted - self.crossings_of(child)
        return slope

    cdef inline double crossings_of(self, const Cluster* cluster) noexcept nogil:
        """The uses of the arcs of later mergers that have an end in a cluster."""
        cdef int32_t first = cluster.position
        return self.ends_before(first + cluster.size) - self.ends_before(first)

    cdef inline double ends_before(self, int32_t position) noexcept nogil:
        cdef double total = 0
        while position > 0:
            total += self.ends[position]
            position &= position - 1
        return total

    cdef inline void add_end(self, int32_t v, double use) noexcept nogil:
        cdef int32_t at = self.moats.clusters[v].position + 1
        while at <= self.moats.n:
            self.ends[at] += use
            at += at & -at


cdef inline bint was_growing(const Cluster* cluster) noexcept nogil:
    """Whether a cluster has grown until it was merged."""
    return cluster.has_grown and not cluster.is_spent
