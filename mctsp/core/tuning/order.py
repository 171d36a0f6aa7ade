"""The numbers that steer the search for tours that keep the rules."""


class OrderTuning:
    # ---- A first tour that keeps the rules ----

    # Branching for a first tour waits for this share of the budget, since a search mostly finds one
    # far sooner.
    first_tour_wait_share: float = 0.03
    # It may then take this many budgets, since a run without a tour is of no use.
    first_tour_budgets: float = 4
    # Under rules of order it gets only this share of the searches' work, since its trees are large.
    ordered_first_tour_weight: float = 0.25

    # The search for a tour that is on time comes before all else, with this much work per vertex.
    # That is enough for most windows, and wastes little where no tour keeps them.
    punctual_work_per_vertex: int = 300_000
    # A repair begins this many vertices before its fault at first, which annealing orders quickly.
    repaired_vertices: int = 24
    # A repair makes this many moves per vertex at first, which mends most faults.
    repair_moves_per_vertex: int = 200
    # Repairs of one fault take these first temperatures in turn, in usual costs of an arc.
    repair_heats: tuple[float, ...] = (0.5, 1.0, 0.3)
    # They take these first prices of warp in turn, in travel time. Under deadlines alone, a low one
    # settles on a short tour that is late. Under wide windows, a high one stays on a long tour.
    repair_prices: tuple[float, ...] = (2.0, 0.3, 0.1, 8.0)
    # The beams between the repairs grow to this width, which keeps their memory small.
    widest_first_beam: int = 4096

    # ---- Searches under precedences and windows ----

    # Annealing makes this many moves per vertex at first. Fewer seldom find a first tour.
    annealing_moves_per_vertex: int = 2000
    # It draws its first temperature from these, in usual costs of an arc. The high ones get out of
    # the deep valleys that precedences make.
    annealing_heats: tuple[float, ...] = (0.5, 2.0, 3.0, 5.0, 8.0)
    # A sum that has a tour within the rules needs only this many moves per vertex at level 0.
    polishing_moves_per_vertex: int = 250
    # The levels of a sum take these first temperatures in turn, in usual costs of an arc.
    polishing_heats: tuple[float, ...] = (3.0, 1.0)
    # The beam search for a sum's first tour keeps only this many paths, since annealing follows.
    first_beam_width: int = 4
    # A beam search through all vertices keeps this many paths at first.
    beam_width: int = 16
    # A beam search through a stretch of a tour keeps this many paths at first.
    stretch_beam_width: int = 32
    # Such a stretch has at least this many vertices, which that beam orders nearly exactly.
    least_stretch_vertices: int = 16
    # Each step of effort adds this many vertices to it.
    stretch_vertices_per_effort: int = 4
    # A beam search draws the price of time from these, in usual costs per usual time of an arc. No
    # one price suits all windows.
    time_prices: tuple[float, ...] = (0.0, 0.1, 0.3, 1.0)

    # This share of the searches keeps twins in the order of their deadlines. The others find the
    # few tours that this rules out.
    ordered_twins_share: float = 0.9
    # Under this ratio, every other search works on a random sum in place of a weak corner.
    loose_ratio: float = 0.8
    # Its shares are drawn with this concentration, which favours the ends, where fronts bend most.
    random_sum_concentration: float = 0.4
    # None is less than this, so that every objective breaks the ties of the others.
    least_random_share: float = 1e-4
    # Iterated local search makes this many kicks per vertex at first, about the work of annealing.
    kicks_in_order_per_vertex: int = 2
    # It draws its temperature from these, in usual costs. The high ones leave a deep valley.
    kicking_heats: tuple[float, ...] = (0.1, 0.3, 0.6, 1.2)
    # For a front, annealing follows with this many moves per vertex, at a heat that keeps it near.
    filling_moves_per_vertex: int = 2000
    filling_heat: float = 0.7
    # With lateness, this gain is expected of it. Only crossing does better there, and the bounds
    # are often too weak for gains to show.
    prior_gain_of_kicking: float = 0.15

    # ---- The memetic search on lateness ----

    # Its first population has this many tours, and each later one so many times more. A small one
    # converges early, and a large one to a better tour.
    first_breeders: int = 8
    population_growth: float = 1.15
    # For a front, parents come from this many best tours of a sum, since the work is spread over
    # all sums. The population is so many times larger.
    first_breeders_of_front: int = 6
    front_population_per_breeder: int = 5
    # A population is given up after so many children per tour without a new best one.
    idle_children_per_tour: int = 5
    # Its tours differ in at least this share of their arcs, or it would fill up with copies.
    least_differing_arcs: float = 0.15
    # A child gets this many kicks per vertex, at this heat. More children beat longer searches.
    kicks_of_child_per_vertex: float = 0.5
    heat_of_child: float = 0.3
    # This gain is expected of it up to so many vertices, and less above, where it is slow to start.
    prior_gain_of_crossing: float = 1.0
    crossed_vertices: int = 80

    # ---- The bound on lateness from one machine ----

    # Its ascent makes this many steps, each this much shorter than the last. More gain little.
    lateness_steps: int = 200
    lateness_step_decay: float = 0.97
    # The machine begins at the openings of this many evenly spread vertices, in turn.
    lateness_openings: int = 5

    # ---- Bounds from routes that keep the windows ----

    # A pass is given up once its labels times the vertices come to this, after about a second.
    most_route_extensions: int = 20_000_000
    # Each vertex remembers this many nearest ones at first, since most cycles are among those.
    first_remembered: int = 2
    # It remembers at most this many, since each may double its labels.
    most_remembered: int = 14
    # Cycles are forbidden only every so many steps, so that the prices can mend them first.
    steps_per_memory: int = 3
    # One more is then forbidden for each so many vertices, since a longer route has more.
    vertices_per_cycle: int = 15
    # Its passes first blur the time by this many steps of a tour, which saves most of their labels.
    blurred_steps: float = 1.0
    # Vertices remember more while such a pass takes less than this work, which grows by the second
    # number with each round that fails. The exact pass grows far faster.
    first_pass_work: float = 1.5e6
    pass_work_growth: float = 1.4
    # An ascent has this many steps. A sum that needs more gets another ascent.
    route_steps: int = 60
    # These are the first step from no prices and from those of a similar sum, as shares of the step
    # that would close the gap if the bound were linear.
    first_route_step: float = 1.0
    warm_route_step: float = 0.3
    # The step changes by these factors after it has improved the bound, and after it has not.
    route_step_growth: float = 1.2
    route_step_decay: float = 0.9
    # The newest subgradient has this share of the average. More makes the prices zigzag.
    newest_route_share: float = 0.2
    # Routes are for at most this many vertices, since setting them up takes cubic time.
    most_route_vertices: int = 600
    # They wait until the run has had this much work for each arc of a pass, so that they never
    # take most of a run on a large graph.
    run_work_per_route_arc: int = 200
    # They also wait until it has had the work of this many passes, once the first has shown that.
    run_work_in_passes: int = 60
    # That pass may take this share of the run's work so far, and is else tried again later.
    route_probe_share: float = 0.15
    # An exact pass counts as so many times fewer, since an ascent makes only one.
    passes_per_exact_pass: int = 4
    # A round prices the sum at one of this many weakest corners, so that it does not dwell on one.
    route_corners: int = 4
    # It goes on with an earlier sum whose shares differ by less than this, which prunes as well.
    least_route_sum_distance: float = 0.2

    # ---- Bounds on lateness from routes on a grid of time ----

    # The grid reaches to this multiple of the time of the best tour. Few routes go beyond that.
    grid_horizon: float = 1.1
    # The first level has this many cells per vertex, and each further one so many times more.
    # Coarser cells blur the set-ups too much.
    first_cells_per_vertex: int = 4
    cell_growth: int = 6
    # There are so many levels, after which the prices hardly change.
    grid_levels: int = 3
    # The first level makes this many steps per vertex, and each later one needs fewer.
    first_grid_steps: float = 5
    later_grid_steps: float = 3
    # The first step aims to close this share of the gap.
    first_grid_rise: float = 1.0
    # Each turn stretches the space by this factor. Steps grow while they go on uphill, and shrink
    # when the first one in a direction overshoots.
    dilation: float = 3.0
    dilated_step_growth: float = 1.15
    dilated_step_decay: float = 0.97
    # The exact pass has at least this many cells per vertex, so that rounding costs under 1%.
    exact_cells_per_vertex: int = 100
    # It has at most this many states, which take 32 bytes each.
    most_grid_states: int = 2**22
    # A level waits until the run has had so many times its work, so that the search comes first.
    run_work_in_levels: float = 1.5
    # This gain is expected of it then, since no other bound says much about lateness.
    prior_gain_of_grid: float = 3.0

    # ---- Families of jobs under deadlines ----

    # Batches are annealed and bounded only if the families have this many jobs on average.
    least_jobs_per_family: float = 3
    # Annealing makes this many moves per family at first, which gives a good tour.
    batching_moves_per_family: int = 10_000
    # It draws its first temperature from these, in median costs of a changeover. The low
    # one suits tight deadlines, under which a hot run never gets back on time.
    batching_heats: tuple[float, ...] = (0.1, 0.3, 0.4, 0.5)
    # This share of its runs takes a random sum, since loose bounds misjudge the corners.
    random_batching_share: float = 0.6
    # This gain is expected of it and of the bound, which both do far better than the other methods.
    prior_gain_of_batches: float = 2.0
    # The bound has this many periods. More gain under 1%, and their work grows with the square.
    lot_periods: int = 96
    # The least time between two batches has this many ticks. Under 1, the bound would be unsound.
    ticks_per_gap: float = 1.6
    # The bound is left out if one sum would take more than this share of the run's budget.
    most_lot_share: float = 0.4
    # Its ascent has this many steps, after which they have shrunk to nothing.
    lot_steps: int = 1000
    # The next four are as for the routes. With far more prices, the steps change slowly.
    first_lot_step: float = 0.3
    lot_step_growth: float = 1.1
    lot_step_decay: float = 0.98
    newest_lot_share: float = 0.03
    # A unit of a period's price costs as much over the whole horizon as this many units of a fee.
    lot_price_unit: float = 10

    # ---- Extension of the paths that those bounds leave ----

    # This gain is expected of them, since they are slow to start and then often close the gap.
    prior_gain_of_timing: float = 0.3
    # For routes that gain is scaled by the proven ratio, but by no less than this.
    least_route_pricing: float = 0.05
    # Where they follow, the first try to extend all paths gets only this share of the budget.
    unpruned_extension_share: float = 0.1
    # The beam has room for this many paths over all layers at first, which take about the work of
    # an ascent. Each round that fails doubles that.
    first_aimed_paths: int = 1_000_000
    # The beam is pruned by the single objectives and this many mixtures. More cost more than they
    # save.
    most_pruning_mixtures: int = 6
    # It works on at most this many targets, since a path that it drops is held against them all.
    most_aimed_targets: int = 1024
    # If it proves the goal with less than this work, it tries for the exact front too.
    cheap_extension_work: float = 5e7
    # If it cannot prove the goal, it tries to leave only this share of the shortfall.
    routed_shortfall_share: float = 0.4
    # The beams under an implied deadline keep this many paths at first, since most die out early.
    first_deadline_width: int = 16
    # They end at this many paths over all layers, which take 8 bytes each.
    most_beam_paths: int = 2**24

    # ---- The run without the rules of order ----

    # Under this many vertices there is none, since the exact methods need no help.
    unordered_from_vertices: int = 20
    # It follows this share of the budget, after which the other bounds show whether it can help.
    share_before_unordered: float = 0.12
    # It first proves this shortfall, which is cheap, and shows that more clearly.
    coarse_unordered_shortfall: float = 0.05
    # With the travel time as a limit, it aims at this share of the shortfall in place of steps.
    resolving_shortfall_share: float = 0.3
    # It then gets at most this share of the run's budget, about that of the problem without rules.
    share_with_travel: float = 0.5
    # The search under the rules keeps at least this share of its budget.
    share_after_unordered: float = 0.7
    # The rules hardly bind if the run has matched this share of the tours without them.
    tight_unordered_share: float = 0.75
    # The search under the rules then gets only this share of its budget.
    share_after_tight_unordered: float = 0.05
