"""The numbers that steer the search for tours that may skip vertices.

Heats and widths are counted in steps. A step is what one more stop usually adds to an objective.
"""


class OptionalTuning:
    # ---- One search ----

    # Each vertex has this many candidate edges. Many of them lead to vertices that are skipped.
    stop_neighbours: int = 20
    # Each objective counts with at least this share of its rate, so that no tour grows slack in it.
    least_rate_share: float = 0.01
    # Annealing cools from the first of these heats to the second.
    stop_heats: tuple[float, float] = (1.5, 0.08)
    # It begins this wide, so that a cluster can be added before another is dropped, and ends this
    # narrow, to fill a budget to the brim.
    stop_widths: tuple[float, float] = (60.0, 6.0)
    # On a limit, all runs on up to so many stops try to fill it. With more stops ever fewer do,
    # since one stop matters less than the tour's shape.
    most_filled_stops: int = 40
    # Such a run is narrower by a random factor up to this one, since no width suits all.
    most_narrowing_on_limit: float = 5.0
    # After this share of its kicks, no stop is added or dropped. The best tour within a
    # budget often has a poor stop that just fits, which a descent would drop before it is seen.
    reordering_share: float = 0.4
    # It makes this many kicks per stop at first,
    kicks_per_stop: int = 32
    # and as many as for this many stops if a tour has fewer.
    least_kicked_stops: int = 30
    # The sketch of a weighted sum makes this many per vertex, since sweeps soon replace its tour.
    sketch_kicks_per_vertex: int = 2

    # ---- Sweeps, which move a tour along the front ----

    # A sweep makes this many kicks per step, so that it can choose where to add and drop.
    sweep_kicks_per_step: int = 40
    # The first sweeps make only this many, so that there is a whole front soon.
    first_sweep_kicks_per_step: int = 8
    # It is this hot and this wide, which mends what it changes, and keeps the rest.
    sweep_heat: float = 0.15
    sweep_width: float = 16.0
    # A tour that has improved the front is swept on by this share of its stops, again and again
    # while that improves the front too.
    spreading_share: float = 0.08

    # ---- Proofs ----

    # The budget is at least this much. Short tours take most of the proof, and they are as hard
    # to bound in a small graph as in a large one.
    least_budget_with_optional: float = 4.5e9
    # It grows in proportion above this many vertices, where the search would take most of it.
    optional_budget_vertices: int = 500
    # Targets that allow only this share of an objective's span, and so leave vertices out of reach,
    short_target_share: float = 0.25
    # share a tree only within this factor of each other, since the loosest of them sets the reach.
    short_target_factor: float = 1.15

    # ---- Moats ----

    # They grow on so many edges per vertex, and on those that they have overfilled before.
    moat_neighbours: int = 6
    # A step grows by the first factor while its slope keeps its sign, shrinks by the second when
    # that turns, and stays between the other two numbers. These are in steps, for the penalties,
    penalty_steps: tuple[float, float, float, float] = (1.2, 0.7, 0.0, 0.3)
    # and these are for the logarithms of the weights, which have to follow the penalties closely.
    weight_steps: tuple[float, float, float, float] = (1.5, 0.5, 0.005, 0.4)
    # The penalties begin with this step, and their longest one shrinks by this factor each round.
    first_penalty_step: float = 0.1
    moat_step_decay: float = 0.98
    # The weights begin with this step, plus this share of the distance to the target that they were
    # found for. Without one, that distance counts as 2.
    first_weight_step: float = 0.02
    weight_step_share: float = 0.1
    # The penalties wait up to so many rounds, since they learn nothing from a sum that is far off.
    waiting_rounds: int = 6
    # No objective has less than this share of the target's sum, or rounding would drown it,
    least_weight_share: float = 0.003
    # and none begins with less than this, from where a few steps reach any other share.
    least_first_weight_share: float = 0.1
    # An ascent stalls when so many rounds have closed less than this share of the gap that is left.
    rounds_per_look: int = 10
    least_gap_fall: float = 0.25
    # It ends after so many looks in any case.
    most_looks: int = 20
    # Within this gap it takes at least so many, since finer penalties often save a split.
    near_gap: float = 0.015
    least_looks_if_near: int = 5

    # ---- Regions ----

    # They wait for this much work per vertex, by when the first sweeps have filled the front.
    work_before_regions: int = 150_000
    # A region keeps the ends of so many ascents, as starts for those to come.
    starts_per_region: int = 8
    # If the first share of its vertices is out of a target's reach, those are split off, but no
    # more than the second share, since longer tours are to use the same split.
    unreached_shares: tuple[float, float] = (0.3, 0.75)
    # Otherwise its set is chosen by the detour to it, times this power of the visits in it.
    # With 1, it would peel single vertices off a large set.
    visits_exponent: float = 0.7
    # A part of an entered set counts so many times, since moats bound a few sets better than many.
    refinement_factor: float = 5.0
    # The longer or the shorter relaxed tours count for at least this share of their mixture.
    least_mixed_share: float = 0.03
    # A vertex's distance from a relaxed tour is taken to about so many of its stops.
    sampled_stops: int = 40
    # Each milestone has this share of the shortfall before it. None repeats any work.
    region_shortfall_share: float = 0.88
    # A turn takes this share of the work that the regions have had, or this much per vertex.
    region_turn_share: float = 0.3
    region_turn_work: int = 50_000
    # The targets are renewed once the ascents have taken this many times the work of that.
    work_per_renewal: float = 10

    # ---- The errand that searches all along the front ----

    # It gets this share of the work of an aim, and at most this share of the usual budget. The aims
    # go where the bounds are loose, which is seldom where tours are missing.
    scouting_weight: float = 2.0
    scouting_share: float = 0.7
    # This share of its jobs goes to a limit, since the best tour within a budget is what most
    # calls with one are for.
    share_at_limits: float = 0.7
    # Its searches double in length after so many jobs,
    jobs_per_doubling: int = 24
    # and it ends once its work has grown by this factor without a new tour.
    idle_scouting_factor: float = 4.0
    # The tours with one stop more or less are listed for this many vertices in one job.
    explored_vertices_per_job: int = 20_000
