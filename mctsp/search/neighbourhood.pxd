from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.structures.rng cimport random_bits, scramble, unit_interval
from mctsp.graph.graph cimport Gains, Graph, Sum, sum_edge
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport Probe, at_least
from mctsp.search.tour cimport Tour


cdef enum:  # what counts as work in an archive, times the square of the number of objectives
    DOMINANCE_WORK = 12
    PROBING_WORK = 100
    STORING_WORK = 300

cdef enum Shape:
    TWO_OPT         # Here t5 and t6 repeat t3 and t4.
    TWO_FLIPS       # One 2-opt move follows another.
    SEGMENT_SWAP    # Two adjacent segments change places. Only this shape reverses nothing.
    REVERSE_BOTH    # Two adjacent segments are each reversed in place.

ctypedef struct Move:
    # It removes the edges t1-t2, t3-t4 and t5-t6, and adds t2-t3, t4-t5 and t6-t1.
    int32_t t1, t2, t3, t4, t5, t6
    Shape shape
    double gain

ctypedef struct Candidate:
    int32_t vertex
    double cost

# The costs of two edges out of a vertex, which were in the tour when they were last asked for.
ctypedef struct KeptCosts:
    int32_t[2] head     # -1 where there is none
    double[2] cost


cdef class Neighbourhood(Tour):
    cdef Graph graph
    cdef const Gains* gains
    cdef Control control
    cdef uint64_t random
    cdef double value[MAX_OBJECTIVES]   # of the tour, in the searches that need it
    cdef Archive known      # the front so far. It is only read, so that searches can share it.
    cdef Archive found      # where a search stores the tours that would add to that front

    # The guide.
    cdef Sum sum
    cdef double* potential
    cdef Candidate* candidates  # (n, width)
    cdef int32_t width
    cdef double noise           # the most that is added to an edge's cost, at random
    cdef uint64_t noise_seed
    cdef KeptCosts* kept_costs  # per vertex; they spare a scan half of its looks at the graph

    # Which moves a scan visits.
    cdef double slack       # A move must gain more than -slack.
    cdef int32_t quota      # how many moves it should visit at a vertex; 0 for no limit
    cdef int32_t visits     # how many it has visited at the present vertex
    cdef double slack_cap   # adapts so that the quota goes to the best moves

    cdef int32_t set_guide(self, const double[::1] direction, const double[::1] potential,
                           const int32_t[:, ::1] neighbours) except -1
    cdef int32_t set_guide_unsorted(self, const double[::1] direction, const double[::1] potential,
                                    const int32_t[:, ::1] neighbours) except -1
    cdef void sort_candidates(self) noexcept nogil
    cdef int32_t scan_around(self, int32_t t1, double slack) except -1 nogil
    cdef bint scan(self, int32_t t1, int32_t t2, double gain) except -1 nogil
    cdef bint visit(self, const Move* move) except -1 nogil
    cdef int32_t apply(self, const Move* move) except -1 nogil
    cdef void value_after(self, const Move* move, double* value) noexcept nogil
    cdef double gap_depth(self) noexcept nogil


cdef inline double cost(Neighbourhood search, int32_t tail, int32_t head) noexcept nogil:
    """An edge's reduced cost. Potentials cancel over a tour, but make partial gains meaningful."""
    cdef double reduced = (search.potential[tail] + search.potential[head]
                           - sum_edge(&search.sum, tail, head))
    if search.noise != 0:
        reduced += search.noise * unit_interval(
            scramble(search.noise_seed + edge_key(search.gains, tail, head)))
    return reduced


cdef inline uint64_t edge_key(const Gains* gains, int32_t tail, int32_t head) noexcept nogil:
    """A number that identifies an arc, or an undirected edge from either end."""
    if tail > head and not gains.directed:
        tail, head = head, tail
    return <uint64_t>tail << 32 | <uint64_t>head


cdef inline bint same_edge(int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil:
    """Whether a-b and c-d join the same two vertices."""
    return (a == c and b == d) or (a == d and b == c)


cdef inline const Candidate* candidates_of(Neighbourhood search, int32_t v) noexcept nogil:
    return search.candidates + v * search.width


cdef inline double random_fraction(Neighbourhood search) noexcept nogil:
    """A random number in [0, 1)."""
    return unit_interval(random_bits(&search.random))


cdef inline bint is_wanted(Neighbourhood search, const double* value) noexcept nogil:
    """Whether a tour of this value would add to the present tour, `known` and `found`."""
    cdef int32_t k = search.gains.k
    search.work += DOMINANCE_WORK * k * k
    if at_least(search.value, value, k):
        return False
    return search.known.wants(value) and search.found.wants(value)


cdef inline Probe nearest_tour(Archive archive, const double* origin, const double* weight
                               ) noexcept nogil:
    """The `slot` of the tour whose least weighted lead over a point is greatest, and that `score`.

    The slot is -1 if there is none.
    """
    cdef Probe probe = Probe(corner=NULL, origin=origin, weight=weight, score=-INFINITY, slot=-1)
    archive.probe(0, &probe)
    return probe
