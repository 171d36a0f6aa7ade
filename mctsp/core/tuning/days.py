"""The numbers that steer a run with optional stops under rules of order.

A step is what one more stop usually changes in an objective, or in the time.
"""


class DaysTuning:
    # ---- Sharing the budget ----

    # The first try for the exact front may take this much work. It has only plain bounds, and
    # succeeds where the windows are tight or the vertices are few.
    first_selection_work: int = 10_000_000
    # A graph with more vertices gets no such try, since its first tours would wait too long.
    most_first_selection_vertices: int = 300
    # The search may take this share of the budget, and the proof the next one.
    serving_share: float = 0.45
    selecting_share: float = 0.45
    # The proof waits until the search has had this share of the budget, since better tours make
    # easier targets.
    selecting_wait_share: float = 0.1
    # Both get only this share of that if linear programs take turns with them.
    day_share_beside_programs: float = 0.6
    # While `min_ratio` is being proven, the search gets this share of the proof's work.
    last_serving_weight: float = 0.25
    # The search ends once its work has grown by this factor without a new tour.
    idle_serving_factor: float = 8

    # ---- The search ----

    # Each vertex has this many neighbours. Insertions look only there once a tour is twice as long.
    day_neighbours: int = 24
    # A round tries all vertices that are not visited if they are no more than this, and else near
    # ones.
    most_day_candidates: int = 100
    # A round usually takes out up to this many stops, which it can put back well.
    usual_string_stops: int = 5
    # In this share of the rounds it takes out up to the next number, to get to other regions.
    long_string_share: float = 0.1
    longest_string_stops: int = 30
    # This share of the rounds moves or reverses a stretch instead, which insertions seldom achieve.
    reordering_share: float = 0.25
    # Such a round tries this many moves, since most are far too costly or too late.
    reordering_tries: int = 30
    # Priorities are raised by random shares up to this, or a round would only put back what it
    # took out.
    most_priority_noise: float = 1.5
    # This share of the jobs works on the best tour of an objective, which is the hardest to find.
    end_job_share: float = 0.25
    # A job has this many rounds for each stop of its first tour, and one at an end the next number.
    rounds_per_stop: int = 10
    end_rounds_per_stop: int = 60
    # The rounds double after this many jobs, and again each time that the jobs have doubled.
    day_jobs_per_doubling: int = 200
    # A job draws its first heat from these, in steps. No one heat suits all windows.
    day_heats: tuple[float, ...] = (0.1, 0.3, 1.0)
    # It cools to this share of that.
    last_day_heat_share: float = 0.1
    # It draws its thrift from these. A high one finds tours with room for a further stop, and a low
    # one those that use up all room.
    day_thrifts: tuple[float, ...] = (0.1, 0.3, 0.6)
    # An objective that a job is not about has this share of its rate, and the next one of a weight
    # in the score, so that it only breaks ties.
    other_rate_share: float = 0.02
    other_weight_share: float = 1e-4
    # This share of the jobs starts from another tour than the nearest, to get to other regions.
    distant_start_share: float = 0.3

    # ---- Bounds ----

    # A day has about this many ticks. A walk gains half a tick on each arc.
    day_ticks: int = 8192
    # Bounds are tabulated for this many periods of a day, or for fewer if all vertices together
    # would have more than the next number.
    most_periods: int = 256
    most_rest_entries: int = 2**17
    # A walk remembers this many neighbours of each vertex. Each further one tightens the bound, but
    # doubles the memories that a search has to tell apart.
    walk_memory: int = 6
    # A search for the best walk gives up after this many, as it must where a cycle takes no time.
    most_walks: int = 2_000_000
    # Walks are only tried if the proof may take this much work for each arc of the graph. They
    # remember one neighbour for each doubling beyond that.
    least_walk_work_per_arc: float = 600
    # Prices are only moved if the proof may take the work of this many searches on all arcs.
    least_walk_searches: float = 6
    # A step of an ascent first aims at this share of its gap. That pace grows after a success up to
    # the most, falls after a failure, and ends the ascent at the least.
    first_ascent_pace: float = 1
    ascent_pace_growth: float = 1.3
    most_ascent_pace: float = 4
    ascent_pace_decline: float = 0.9
    least_ascent_pace: float = 0.003
    # A step aims this far under the best tour, in steps, since its estimates are too low.
    ascent_overshoot: float = 0.5
    # It estimates the best walk from this many arcs into each vertex, and drops the walks that gain
    # less than the next number of steps. That is several times as quick.
    near_walk_tails: int = 16
    walk_grain: float = 0.2
    # If an estimate was this many steps under the bound, the next ones are twice as fine.
    most_estimate_error: float = 1
    # The latest walk has this share in the direction of the next step.
    new_walk_share: float = 0.25
    # An ascent takes this many steps at a time, since fewer seldom move its bound.
    ascent_steps: int = 50
    # Paths are bounded by at most this many weighted sums besides the single objectives, since each
    # one costs time on every arc.
    most_pricings: int = 8
    # A new sum differs from all others by at least this much, on a scale from 0 to 2.
    least_pricing_distance: float = 0.2
    # A direction whose sum can get no better has this much of a random one added.
    pricing_turn_share: float = 0.3

    # ---- Extending paths ----

    # The first goal removes this share of the shortfall. The share grows after a success by the
    # next factor, and shrinks after a failure by the one after that.
    first_goal_share: float = 0.5
    goal_share_growth: float = 1.2
    goal_share_decline: float = 0.75
    # A goal that would leave less than this shortfall is the exact front, which costs little more.
    least_goal_shortfall: float = 0.004
    # An attempt gets this share of the proof's work so far, and at least the next amount.
    attempt_share: float = 0.15
    least_attempt_work: int = 5_000_000
    # Without a budget it gets this share, since each failure is lost work.
    attempt_share_without_budget: float = 0.5
    # An attempt has at most this many targets, since a path may have to look at each.
    most_attempt_targets: int = 256
    # A path is compared with this many others to the same end that have other sets.
    most_rivals: int = 64
    # After a failure, a beam of paths looks for tours with this share of the attempt's work.
    day_beam_share: float = 0.2
    # All paths together may take this many bytes.
    selection_bytes: int = 2**28
