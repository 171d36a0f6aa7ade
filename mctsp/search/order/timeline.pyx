"""The times along a tour under windows, stored so that a move is judged by its own stretch alone.

A tour may miss windows. Its warp is the time warp of Nagata, Bräysy and Dullaert (2010): how far it
would have to turn the clock back to keep them all. Its surcharge is what the objectives of time
cost beyond the sums that bound them, which is waiting and lateness.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.candidates.reduced_costs cimport ReducedCosts, cost_of_lateness
from mctsp.graph.order cimport arrival
from mctsp.search.order.moves cimport step_of

cdef enum:
    LONGEST_EXACT_PIECE = 2     # The lateness of a longer one is estimated.
    # The work that is counted per vertex, and per piece of an estimate.
    WARP_WORK = 2
    CHARGING_WORK = 3
    UPDATE_WORK = 3
    ESTIMATE_WORK = 6

cdef extern from *:
    # Moves are judged by this share of the cost of waiting. With all of it, nothing before the last
    # wait would matter, and no room would be made there for later vertices.
    const double WAITING_SHARE "0.875"


@cython.final
cdef class Timeline(Arena):

    def __init__(self, ReducedCosts costs):
        cdef int32_t n = costs.n
        self.costs = costs
        self.order = costs.graph.order
        self.schedule = costs.graph.schedule
        self.heads = <Head*>self.take(n + 1, sizeof(Head))
        self.tails = <Tail*>self.take(n + 1, sizeof(Tail))
        self.rates = <Rates*>self.take(n + 1, sizeof(Rates))

    cdef void lay_out(self, const int32_t* vertices, int32_t end) noexcept nogil:
        """Times a tour up to the position `end`. What comes after that does not count."""
        cdef double departure = self.order.opens[self.order.origin]
        cdef int32_t last = vertices[end]
        self.vertices = vertices
        self.heads[0] = Head(departure, 0, 0, INFINITY, 0)
        if self.schedule is not None:
            self.heads[0].slack = self.schedule.start_latest - departure
        self.tails[end] = Tail(opening(self, last), self.order.closes[last], 0, 0)
        self.first = 1
        self.end = end
        self.update(1, end - 1)

    cdef void confine(self, int32_t first, int32_t end) noexcept nogil:
        """Takes note that only the positions from `first` to before `end` will change."""
        self.first = first
        if self.costs.lateness_count == 0:
            self.end = end

    cdef void update(self, int32_t low, int32_t high) noexcept nogil:
        """Times the tour forward from a stretch that has changed, and backward."""
        cdef Head head = self.heads[low - 1]
        cdef int32_t at
        for at in range(low, self.end + 1):
            go_on(self, &head, self.vertices[at - 1], self.vertices[at])
            self.heads[at] = head
        for at in range(high, self.first - 1, -1):
            self.tails[at] = tail_from(self, at)
        if self.costs.lateness_count > 0:
            update_rates(self, low)
        cdef int32_t timed_count = self.end - low + high - self.first
        self.work += UPDATE_WORK * timed_count * (1 + self.costs.lateness_count)

        cdef Head whole = joined(self, self.heads[self.end - 1], self.vertices[self.end - 1],
                                 self.end)
        cdef double waiting = cost_of_waiting(self, &whole)
        self.warp = whole.warp
        self.surcharge = head.lateness + WAITING_SHARE * waiting
        self.true_surcharge = head.lateness + waiting

    cdef double least_surcharge(self, const Move* move) noexcept nogil:
        """An optimistic estimate of the surcharge after a move, which takes constant time."""
        cdef double waiting = self.heads[move.low - 1].waiting + self.tails[move.high + 1].waiting
        cdef double surcharge = WAITING_SHARE * self.costs.finish_rate * waiting
        if self.costs.lateness_count == 0:
            return surcharge

        cdef double time = self.heads[move.low - 1].time
        cdef int32_t u = self.vertices[move.low - 1]
        cdef int32_t index
        surcharge += self.heads[move.low - 1].lateness
        for index in range(move.count):
            surcharge += least_lateness(self, move.pieces[index], u, &time)
            u = self.vertices[move.pieces[index].last]
        self.work += ESTIMATE_WORK * (move.count + 1)
        return surcharge + least_lateness(self, Piece(move.high + 1, self.end), u, &time)

    cdef bint is_within(self, const Move* move, double price, double most) noexcept nogil:
        """Whether a move leaves at most so much of the surcharge plus `price` times the warp."""
        if not self.costs.charges_time:
            return is_warp_within(self, move, most / price)
        cdef Head head = self.heads[move.low - 1]
        cdef int32_t u = self.vertices[move.low - 1]
        cdef int32_t at, index, step
        cdef Piece piece
        for index in range(move.count):
            piece = move.pieces[index]
            step = step_of(piece)
            at = piece.first
            while at != piece.last + step:
                go_on(self, &head, u, self.vertices[at])
                self.work += CHARGING_WORK
                if price * head.warp + head.lateness > most:
                    return False
                u = self.vertices[at]
                at += step
        cdef Head whole = joined(self, head, u, move.high + 1)
        most -= price * whole.warp + WAITING_SHARE * cost_of_waiting(self, &whole)
        if self.costs.lateness_count == 0:
            return most >= 0
        at = move.high
        while at < self.end:
            at += 1
            go_on(self, &head, u, self.vertices[at])
            self.work += CHARGING_WORK
            if head.time == self.heads[at].time or head.lateness > most:
                break
            u = self.vertices[at]
        return head.lateness + (self.heads[self.end].lateness - self.heads[at].lateness) <= most


cdef inline double opening(Timeline line, int32_t v) noexcept nogil:
    """When the window of a vertex that is entered opens. The origin is entered as the end."""
    if v == line.order.origin and line.schedule is not None:
        return line.schedule.end_earliest
    return line.order.opens[v]


cdef inline void go_on(Timeline line, Head* head, int32_t u, int32_t v) noexcept nogil:
    """Extends a path from u to v."""
    cdef double arrived = arrival(line.order, head.time, u, v)
    cdef double begun = max(arrived, opening(line, v))
    head.time = min(begun, line.order.closes[v])
    head.warp += begun - head.time
    if line.costs.charges_time:
        head.waiting += begun - arrived
        head.slack = min(head.slack, head.waiting + (line.order.closes[v] - head.time))
        head.lateness += cost_of_lateness(line.costs, v, head.time)


cdef inline Tail tail_from(Timeline line, int32_t at) noexcept nogil:
    cdef int32_t u = line.vertices[at]
    cdef double step = arrival(line.order, 0, u, line.vertices[at + 1])
    cdef Tail tail = line.tails[at + 1]
    cdef double ready = tail.ready - step
    cdef double due = min(tail.due - step, line.order.closes[u])
    tail.due = max(due, line.order.opens[u])
    tail.warp += tail.due - due
    if line.costs.charges_time:
        tail.waiting += max(ready - line.order.closes[u], 0)
        tail.ready = max(min(ready, line.order.closes[u]), line.order.opens[u])
    return tail


cdef inline Head joined(Timeline line, Head head, int32_t u, int32_t at) noexcept nogil:
    """The warp, waiting and slack of a path to u that goes on with the tour from a position."""
    cdef const Tail* tail = line.tails + at
    cdef double arrived = arrival(line.order, head.time, u, line.vertices[at])
    head.warp += max(arrived - tail.due, 0) + tail.warp
    head.slack = min(head.slack, head.waiting + max(tail.due - arrived, 0))
    head.waiting += max(tail.ready - arrived, 0) + tail.waiting
    return head


cdef inline double cost_of_waiting(Timeline line, const Head* whole) noexcept nogil:
    """A duration is spared the waiting that a later departure saves."""
    cdef double unavoidable = max(whole.waiting - whole.slack, 0)
    return line.costs.finish_rate * whole.waiting + line.costs.duration_rate * unavoidable


cdef inline bint is_warp_within(Timeline line, const Move* move, double most) noexcept nogil:
    cdef Piece piece
    cdef int32_t at, index, step, v
    cdef int32_t u = line.vertices[move.low - 1]
    cdef double time = line.heads[move.low - 1].time
    cdef double warp = line.heads[move.low - 1].warp + line.tails[move.high + 1].warp
    for index in range(move.count):
        piece = move.pieces[index]
        step = step_of(piece)
        at = piece.first
        while at != piece.last + step:
            v = line.vertices[at]
            time = max(arrival(line.order, time, u, v), line.order.opens[v])
            line.work += WARP_WORK
            if time > line.order.closes[v]:
                warp += time - line.order.closes[v]
                time = line.order.closes[v]
                if warp > most:
                    return False
            u = v
            at += step
    time = arrival(line.order, time, u, line.vertices[move.high + 1])
    return warp + max(time - line.tails[move.high + 1].due, 0) <= most


cdef inline void update_rates(Timeline line, int32_t low) noexcept nogil:
    cdef Rates rates = line.rates[low - 1]
    cdef int32_t at, index, v
    cdef int64_t entry
    cdef double weight
    for at in range(low, line.end + 1):
        v = line.vertices[at]
        weight = 0
        for index in range(line.costs.lateness_count):
            entry = <int64_t>line.costs.lateness_objectives[index] * line.order.n + v
            if line.heads[at].time > line.schedule.due[entry]:
                weight += line.costs.lateness_rates[index] * line.schedule.weight[entry]
        rates.late_weight += weight
        rates.backward = arrival(line.order, rates.backward, v, line.vertices[at - 1])
        rates.moment += weight * (line.heads[at].time + rates.backward)
        line.rates[at] = rates


cdef inline double least_lateness(Timeline line, Piece piece, int32_t u, double* time
                                  ) noexcept nogil:
    """A bound on the lateness of a piece that follows u. It moves `time` on to the piece's end.

    Lateness is convex in time, so it grows at least at the rate that it has now.
    """
    cdef int32_t v = line.vertices[piece.first]
    cdef int32_t low = min(piece.first, piece.last)
    cdef int32_t high = max(piece.first, piece.last)
    cdef double lateness, shift, waiting
    time[0] = max(arrival(line.order, time[0], u, v), opening(line, v))
    if high - low < LONGEST_EXACT_PIECE:
        lateness = cost_of_lateness(line.costs, v, time[0])
        if high > low:
            u = v
            v = line.vertices[piece.last]
            time[0] = max(arrival(line.order, time[0], u, v), opening(line, v))
            lateness += cost_of_lateness(line.costs, v, time[0])
        return lateness

    cdef double weight = line.rates[high].late_weight - line.rates[low - 1].late_weight
    lateness = line.heads[high].lateness - line.heads[low - 1].lateness
    if piece.first > piece.last:
        lateness += weight * (time[0] + line.rates[high].backward)
        lateness -= line.rates[high].moment - line.rates[low - 1].moment
        time[0] += line.rates[high].backward - line.rates[low].backward
        return max(lateness, 0)

    # Waiting within the piece takes up a delay, and undoes an advance.
    shift = time[0] - line.heads[low].time
    waiting = line.heads[high].waiting - line.heads[low].waiting
    if shift > 0:
        shift = max(shift - waiting, 0)
    time[0] = line.heads[high].time
    if shift > 0 or waiting == 0:
        time[0] += shift
    return max(lateness + weight * shift, 0)
