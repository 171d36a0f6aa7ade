"""The numbers that steer a run of `solve`: which method gets work, how much, and when it ends.

They decide how long a run takes and how good its front gets. What it claims is true whatever they
are. The comments use these terms, which docs/algorithms.md explains in full:

- Work is a count of operations. A unit takes about two nanoseconds.
- The budget is the work after which a run without a time limit ends.
- An aim is what a run works towards, such as a ratio. A turn gives work to one method for one aim.
- A corner is a notch of the front. Its shortfall is how far the bounds lie beyond it, and its depth
  is how far it lies under the tours beside it. Both are relative, as 1 minus a ratio is.
- A turn's gain is the share of the weakest corners' shortfall that it has removed.
- A method's effort rises by one when it fails, and a weighted sum's level each time that it is
  solved again. Each step about doubles the work. A sum of level 0 is a sketch.
- A sum's gap is the difference between its bound and its best tour.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Stride(NamedTuple):
    """How branching is cut into tasks."""

    # The width of a group of targets that share a tree, in spans of the front. The simplex method
    # gets from one side of such a group to the other in a few dozen pivots.
    width: float
    # The work of a task at 100 vertices. Setting the task up then costs a few percent of it.
    task_work: float
    # The edges per vertex that a linear program keeps from one task to the next.
    kept_edges: int


class Tuning(NamedTuple):
    # ---- The budget ----

    # The budget for 100 vertices and two objectives, which is the work of a second or two.
    budget: float = 0.65e9
    # The budget grows with this power of the number of vertices. A job's cost grows faster, so a
    # large graph gets fewer jobs.
    budget_exponent: float = 0.8
    # This is added to that power above 100 vertices if there are several objectives, since the
    # front grows too.
    front_exponent: float = 0.15
    # One objective gets this share of the budget, since it has only one sum to solve.
    single_objective_share: float = 0.35
    # Each objective after the second adds this much work at 100 vertices, since it makes the front
    # far larger.
    budget_per_objective: float = 0.75e9
    # That addition grows with this power of the number of vertices above 100, and with half of the
    # power below.
    per_objective_exponent: float = 0.7
    # The addition is largest for this many objectives. With more, work mostly swells the front and
    # hardly raises its ratio.
    costliest_objective_count: int = 4
    # Beyond that count, the addition falls with this power of the number of objectives.
    many_objectives_exponent: int = 3
    # Precedences or windows add this much work, since their bounds are looser.
    budget_for_order: float = 1.5e9
    # A smaller graph counts as having this many vertices, since the interpreter's share of a run
    # does not shrink with the graph.
    least_budget_vertices: int = 40
    # Below this many vertices the budget does shrink, since there are so few tours that a search
    # soon only repeats itself.
    few_vertices: int = 20
    # It then shrinks with this power of the number of vertices.
    few_vertices_exponent: int = 2
    # The additions for objectives and for rules of order shrink with this higher power.
    few_vertices_addition_exponent: int = 5
    # Limits on the values cut the budget to the share of the front that they leave, but never to
    # less than this share.
    least_share_within_limits: float = 1 / 3
    # Patterns of heavy edges get this many budgets to prove `min_ratio`, since branching takes far
    # longer on what they leave open.
    min_ratio_budgets: int = 64
    # With a time limit or with rules of order, an aim is given up once its work has doubled this
    # many times without progress. Otherwise one doubling is enough.
    idle_doublings: int = 4

    # ---- The length of turns ----

    # A turn gets this share of its aim's work so far. Longer turns would be too slow to move the
    # work to the method that pays.
    turn_share: float = 0.05
    # Linear programs and branching may ask for longer turns, up to this share of the run's work.
    longest_turn_share: float = 0.1
    # A method that is only being tried gets this share of a usual turn.
    trial_share: float = 0.25
    # A turn gets at least this much work, since the interpreter would outweigh a shorter one.
    least_turn_work: int = 480_000
    # It also gets at least this much work per vertex, since setting up a job would outweigh less.
    least_turn_work_per_vertex: int = 1500
    # At first each turn gets as much work as the run has done, up to this many times
    # `least_turn_work`. That soon gets past the turns in which the interpreter dominates.
    early_turn_factor: int = 4
    # A turn may take this many times its allowance of work to finish the jobs that it has begun.
    turn_overrun: int = 2
    # A turn ends once less than this share of its work is left, since such short slices would
    # mostly be overhead.
    least_slice_share: float = 1 / 4
    # The interpreter's share of one slice of a job counts as this much work.
    job_overhead: int = 60_000
    # The interpreter's share of one turn counts as this much work.
    turn_overhead: int = 240_000
    # At most this many jobs run side by side. They do not see each other's tours, so more would
    # repeat each other's work.
    jobs_per_batch: int = 8
    # The slices of an exact method grow by this factor. One that has to begin anew in each slice
    # then loses only a third of its last one to those before.
    slice_growth: int = 4
    # All suspended jobs together may hold this many bytes. Beyond that, some are dropped.
    most_suspended_bytes: int = 256 * 2**20
    # A job is taken to hold this many bytes per vertex, for its tours and its candidate edges.
    job_bytes_per_vertex: int = 400

    # ---- Choosing a method ----

    # The classes of the methods to choose from. None stands for all in `plan.methods.METHODS`.
    methods: Sequence[type[Any]] | None = None
    # An aim has made progress once its turns have gained this much together.
    progress_gain: float = 0.01
    # A turn that gains less than this has failed.
    negligible_gain: float = 1e-4
    # A method's earlier gains and work keep this share of their weight after each of its turns, so
    # that mainly the last two count.
    history_decay: float = 1 / 3
    # This gain is expected of any method besides what it has shown, so that each is tried in the
    # end.
    prior_gain: float = 0.012
    # This higher gain is expected of linear programs and branching, which cost much at first and
    # then go far.
    prior_gain_of_proving: float = 0.04
    # While there is no tour, this gain is expected of polishing. Its kicks mostly find one, but
    # show no gain until they do.
    prior_gain_of_first_tour: float = 0.1
    # A method's suitability is the share of the shortfall that is of a kind that it mends. Its
    # expected gain is multiplied by this power of that, which favours the specialists.
    suitability_exponent: int = 2
    # Branching has at least this suitability. It mends any shortfall, but finds tours more slowly
    # than a search does.
    branching_suitability: float = 0.9
    # A method with no more than this suitability is only tried until it has a first result.
    least_suitability: float = 0.25
    # Each method gets this share of an aim's work whatever it has gained, in case it has begun to
    # pay. The share halves with each step of its effort.
    exploration_share: float = 0.01
    # A fully suitable method gets this share of the run's work until it has a first result, since
    # it cannot be judged before.
    first_exploration_share: float = 0.06
    # An unsuitable method gets its trial once that costs at most this many times its share for
    # exploration. The split of a shortfall into kinds is rough, so it may pay after all.
    unsuitable_trial_factor: int = 2
    # No method is tried if the best one would gain more than this with the same work.
    most_forgone_gain: float = 0.1
    # A method is given up once it has had this share of the budget without a result.
    longest_job_share: float = 0.25
    # A method whose jobs take this share of the budget is too costly to have to fail once more
    # before its aim is given up.
    costly_job_share: float = 1 / 16
    # A search that changes few edges is fully suitable at corners as deep as this many edges of a
    # tour. Across deeper ones it spreads too slowly, so its suitability falls in proportion.
    local_reach_in_edges: float = 24

    # ---- Sharing the work between aims ----

    # An aim that is nearly met still gets this share of the work that the first aim gets.
    least_urgency: float = 0.1
    # With eps=0, the search for every tour gets this many times the work of the ratio, which its
    # new tours raise too.
    every_tour_weight: float = 2.5
    # That search is this many times as urgent once the front would satisfy a default call, since
    # more tours then matter more than a better proof.
    resolved_urgency_factor: float = 10
    # The few weakest corners get an aim of their own if there are more corners than this. Among
    # fewer, they get their share of the work anyway.
    weakest_from_corners: int = 500
    # That aim waits until the others have had this share of the budget. Until then, broad searches
    # keep replacing those corners.
    weakest_wait_share: float = 0.55
    # The aim of closing the gaps that loose bounds hide waits for this share of the budget, since a
    # quick run closes them on the way.
    estimate_wait_share: float = 0.15
    # That aim leaves this shortfall, since a sum's tour is seldom nearer to the optimum.
    estimate_shortfall: float = 0.002

    # ---- Measuring a turn's gain ----

    # Measuring the gain at the weak corners may take this share of a turn's work.
    watching_share: float = 1 / 16
    # At least this many corners are watched, since fewer would not fill a batch of jobs.
    least_watched_corners: int = 32
    # At most this many are watched, since measuring more would cost as much as mending them.
    most_watched_corners: int = 2048
    # The search for the weakest corners splits this many boxes for each one. After that it settles
    # for corners that may be dominated.
    splits_per_corner: int = 16
    # A turn serves the corners that have at least this share of the largest shortfall. The others
    # can wait.
    served_shortfall_share: float = 0.6
    # The median depth of this many of the weakest corners stands for all.
    depth_sample_corners: int = 16
    # The reasons for the shortfall are averaged over at most this many corners, since those of a
    # single one vary too much.
    most_diagnosed_corners: int = 8
    # A turn can afford one such corner for this much of its work.
    work_per_diagnosed_corner: float = 2e6
    # A lack of tours and a sum's gap each get the blame for at least this share of a shortfall,
    # since the split between the reasons is rough.
    least_reason_share: float = 0.1
    # Shortfalls are raised to this power before they are added up, so that the weakest corners
    # count most.
    shortfall_exponent: float = 8
    # A gain counts for more as the goal comes near, up to this many times.
    most_nearness_credit: float = 16
    # A tighter bound counts this share of what a better tour does. Both raise the ratio, but only
    # the tour is of use in itself.
    bound_credit: float = 0.5
    # In the search for every tour, each sum that gets a better tour counts this many times its
    # share of all sums. Such a tour stays on the front, and leads to others near it.
    best_of_sum_credit: float = 4
    # A search keeps only the tours that improve the front by this share of the corners' depth.
    # Closer ones would swell the front for little gain.
    resolution_share: float = 0.45
    # The search for every tour keeps finer ones, which may swell a front of two objectives by up to
    # this factor. With more objectives the factor is a root of it.
    most_front_swelling: float = 4096
    # With one objective, the default call aims at this share of a step, since a better tour changes
    # the step.
    aimed_step_share: float = 0.95

    # ---- The ends of a front, which are each objective's best tour ----

    # An end is left alone once its proven shortfall is no more than this, and no more than a step.
    end_shortfall: float = 0.0025
    # The ends get this share of the work of the other aims, and at most this share of the budget.
    ends_share: float = 0.2
    # They wait for this share of the budget, since a quick run proves its ends on the way.
    ends_wait_share: float = 0.05
    # An end's sum is polished up to this level, even if that gains nothing.
    least_end_level: int = 4
    # A job has failed if it improves an end by less than this share of its value.
    least_end_progress: float = 0.0005
    # A Held-Karp bound leaves about this shortfall. An end with more may have a poor tour, so it
    # gets a genetic search.
    wide_end_shortfall: float = 0.008
    # For such an end, polishing and then breeding each stop after this many failures in a row. For
    # any other end, one failure is enough.
    most_end_failures: int = 2

    # ---- Twins ----

    # Twins are looked for from this many vertices on. A smaller graph is soon solved as it is.
    twins_from_vertices: int = 24
    # Twins are this many times further from all other vertices than from each other.
    twin_separation: float = 10
    # A sample of this many vertices tells whether it pays to look for the twins of all.
    twin_samples: int = 16
    # A vertex's nearest others are no longer compared with it once more than this many have turned
    # out unlike it. Its edges to them are then good by chance.
    most_rejected_twins: int = 3
    # The graph of the groups is solved if there are at most this many groups per vertex. With more,
    # it would be hardly any easier than the whole graph.
    most_groups_per_vertex: float = 0.7
    # The groups give bounds for graphs of up to this many vertices, since that takes a look at
    # every edge.
    most_relaxed_vertices: int = 5000
    # They give bounds for up to this many groups, since that takes the best ways between all.
    most_relaxed_groups: int = 1000
    # If detours through other groups save more than this share of a tour, a good tour visits some
    # groups more than once.
    least_detour_saving: float = 0.01
    # If what is proven of the groups holds for the whole graph, they get at least this share of its
    # budget.
    budget_share_on_groups: float = 0.5
    # The groups have done most of the job if the whole graph then has at most this many times their
    # shortfall.
    tight_groups_factor: float = 1.25
    # The whole graph then gets only this share of its budget, for the order within the groups.
    budget_share_after_groups: float = 0.25

    # ---- A first tour that keeps the rules ----

    # Branching for a first tour waits for this share of the budget, since a search mostly finds one
    # far sooner.
    first_tour_wait_share: float = 0.03
    # It may then take this many budgets, since a run without a tour is of no use.
    first_tour_budgets: float = 4
    # Under rules of order it gets only this share of the searches' work, since its trees are large.
    ordered_first_tour_weight: float = 0.25

    # ---- Which weighted sums are solved, and how well ----

    # The solved sums that are kept have this many vertices in all, which take 50 bytes each.
    most_stored_vertices: int = 6_000_000
    # However large the graph is, two sums per objective are kept, and this many more.
    spare_stored_sums: int = 8
    # A turn for weighted sums gets at least the work of this many sketches, which is about what one
    # sum takes.
    sketches_per_sum: float = 4
    # A sum's gap may use up this share of the shortfall that is allowed. The rest is for the gaps
    # between the sums.
    sum_gap_share: float = 0.25
    # While the front is far from its goal, this share of its present shortfall counts as allowed,
    # since accurate sums would not help yet.
    early_shortfall_share: float = 1 / 8
    # The present shortfall counts as at most this much for that purpose.
    largest_early_shortfall: float = 0.1
    # A new sum is only sketched if the nearest sketch's gap is under this share of the corner's
    # shortfall, since the corner then mainly lacks other things.
    sketch_gap_share: float = 1 / 3
    # A sum is only polished if its gap is over this share of a corner's shortfall. With less, the
    # sum is not what holds the corner back.
    polished_gap_share: float = 1 / 16
    # A turn looks at about this many sums to polish. The others belong to corners that can wait.
    most_polished_sums: int = 32
    # A sum is polished up to this level whatever it gains, and one level more with each effort.
    unconditional_levels: int = 2
    # Beyond that, its latest level must have removed this share of the corner's shortfall, since
    # the next seldom removes more.
    least_polishing_progress: float = 0.03
    # No sum is polished beyond this level. It then takes seconds, and another gains under 0.01%.
    most_levels: int = 8
    # A sum takes over the candidate edges of another if the objectives' shares in the two differ by
    # less than this in all. The candidates of sums further off mislead.
    similar_sum_distance: float = 0.4
    # A sum of level 1 gets this many kicks per vertex, which cost about as much as a descent.
    kicks_per_vertex: float = 1 / 32
    # A tour from a cycle cover first gets this many kicks per vertex. They often reach the cover's
    # bound, which spares an ascent.
    cover_kicks_per_vertex: float = 1 / 16
    # From this level on, a kick may leave the tour worse. Fewer kicks would not recover the loss.
    annealed_from_level: int = 4
    # The greatest such loss is this share of the usual difference between a vertex's candidates.
    kick_heat: float = 0.3
    # From this many vertices on, a search keeps its tour in pieces. With fewer, reversing a stretch
    # of one array is quicker.
    pieces_from: int = 1000

    # ---- Cycle covers ----

    # A sum on a matrix of up to this many vertices begins with a cycle cover, which looks at all
    # edges several times. A larger one begins with lists of edges where the graph allows that.
    most_vertices_for_covers: int = 3000
    # From this many vertices on, a cover is found by an auction. With fewer, the Hungarian method
    # alone is faster.
    auction_from_vertices: int = 200
    # A cover gives each vertex this many candidate edges.
    cover_candidates: int = 8
    # A cover may miss the optimum by this share at most. A worse one would hardly be any quicker.
    coarsest_cover_accuracy: float = 5e-4
    # A cover's error may take one of this many parts of the gap that its sum may leave.
    cover_errors_per_gap: int = 5
    # The search for a balanced way to open a cover's cycles takes at most this many steps, since
    # the tour only serves as a start.
    cycle_opening_steps: int = 64

    # ---- Held-Karp ascents ----

    # A sum gets an ascent if its gap is over this many times the gap that it may leave. Kicks are
    # left to close a smaller one.
    ascent_from_gaps: int = 2
    # A sum gets ascents up to this level. After that only its tour is improved.
    last_ascent_level: int = 4
    # An ascent of level 1 has this many iterations between two checks against all edges. In four
    # dimensions, further ones gain under 0.02%.
    ascent_iterations: int = 50
    # The iterations double with each level, up to this many times as many.
    most_ascent_factor: int = 4
    # An ascent from the potentials of a similar sum needs only this many iterations.
    warm_ascent_iterations: int = 35
    # Where an ascent closes less than this share of the gap, covers are the better bound, and the
    # sums nearby do without one.
    least_ascent_gain: float = 0.2
    # An ascent iterates on a few edges. It ends once all other edges add less to its bound than
    # this share of the gap that the sum may leave.
    ascent_share_of_allowed_gap: float = 1 / 4
    # On a directed graph or under forbidden edges, it also ends once they add less than this share
    # of the present gap.
    dense_ascent_share_of_gap: float = 0.05
    # Such an ascent checks its potentials against all edges at most this many times.
    dense_ascent_checks: int = 7
    # On any other graph, an ascent ends once the other edges add less than this share of the gap.
    sparse_ascent_share_of_gap: float = 0.15
    # It has at most this many rounds of iterations and a check. A fifth rarely finds edges that
    # matter.
    sparse_ascent_rounds: int = 4
    # A check lists this many edges at each vertex, and chooses the candidates among them.
    sparse_ascent_listed: int = 10
    # It chooses this many candidates per vertex. In the plane 5 are as good, and in more
    # dimensions 8.
    sparse_ascent_candidates: int = 6
    # Where the lists do not settle a check, it scans whole rows of a matrix, for as long as this
    # many passes over all edges take.
    most_check_passes: int = 4
    # Between points it scans rows for as long as one pass takes, and then this many rows more.
    spare_check_rows: int = 256
    # Along a line or a strip, the first potentials are blended with a slope. These shares of them
    # are kept, one after another, for as long as the bound improves.
    slope_blend_shares: tuple[float, ...] = (0.85, 0.7, 0.5, 0.3, 0.15, 0.07, 0.03, 0.01, 0.001)
    # The ascent on a graph with one vertex per cluster has this many iterations, which cost next to
    # nothing on so few vertices.
    cluster_ascent_iterations: int = 1000
    # It uses the edges from each cluster to this many of the nearest others.
    cluster_ascent_neighbours: int = 10

    # ---- Large graphs ----

    # Up to this many points become matrices, which are then still small enough for the methods that
    # look at all edges.
    most_points_as_matrix: int = 3000
    # In few dimensions only this many do, since a k-d tree or a centre then solves more sooner.
    most_points_as_matrix_in_few_axes: int = 1200
    # Long tours have few dimensions if each objective has at most this many axes, since each gets a
    # centre of its own.
    few_axes_per_objective: int = 2
    # Short tours have few dimensions if all objectives have at most this many axes together, since
    # they share one k-d tree.
    few_axes_in_all: int = 4
    # This many searches of the k-d tree tell whether it lists the best edges sooner than a pass
    # over all edges does.
    kd_tree_probes: int = 64
    # The tree may take this much more work than such a pass, because it lets 1-trees give better
    # bounds.
    kd_tree_allowance: float = 10**8
    # A sketch lists this many edges at each vertex. A greedy tour hardly uses a sixth.
    sketch_listed: int = 5
    # A greedy tour joins the last ends of its paths by looking at all pairs, once there are only
    # this many.
    greedy_few_ends: int = 64
    # Until then, each round lists this many edges between ends, among which most find a partner.
    greedy_listed: int = 6
    # Another round follows only if the last has left less than this share of the ends.
    greedy_most_ends_left: float = 0.9
    # A long tour is put together from samples of this many vertices. In the plane, their tours come
    # within about 0.3% of the bound.
    sample_vertices: int = 512
    # A sample's cover may miss the optimum by this share, which is less than sampling loses anyway.
    sample_cover_accuracy: float = 3e-4
    # The duals of this many samples are averaged. The bound is convex, so it is lower at their mean
    # than it is for one of them on average.
    averaged_samples: int = 6
    # This many rows of gains tell whether those duals give a better bound than zeros.
    dual_probe_rows: int = 16
    # If the samples promise a tour within this share of the bound, no greedy tour is built.
    good_sample_shortfall: float = 0.02
    # A centre for long tours is fitted to at most this many coordinates. That raises the bound by
    # less than 0.01%.
    centre_sample_coordinates: int = 100_000
    # The fit takes this many of Weiszfeld's iterations. Any centre gives a true bound.
    centre_iterations: int = 16

    # ---- Nearly symmetric graphs, such as road maps ----

    # This many vertices tell whether a directed graph is nearly symmetric.
    symmetry_probe_rows: int = 64
    # Only this many of the best arcs out of each are judged, since a good tour uses hardly any
    # other.
    symmetry_good_arcs: int = 8
    # Among the arcs into a vertex, the reverse of a good arc may usually rank lower by this share
    # of them. With more, the mean of both arcs would be a poor guide.
    symmetry_most_rank_loss: float = 0.1

    # ---- Searches at the weak corners ----

    # A corner needs no more work once a new tour leads it by this share of the corners' depth.
    passed_lead_share: float = 0.25
    # A corner is left to a new sum if it lies less than this share of the corners' depth under the
    # hull of the sums. The tours have then outgrown the hull, which no longer shows the way.
    outgrown_depth_share: float = 0.5
    # Aiming stops at this share of the lead that is hoped for, since that hope is only an estimate.
    aimed_lead_share: float = 0.8
    # A job of path relinking takes corners until their tours have this many vertices in all, so
    # that a small graph does not pay the overhead of many jobs.
    relinked_vertices_per_job: int = 400
    # A tour exchanges edges with this many others at first. More would mostly offer the same
    # exchanges.
    exchange_partners: int = 4
    # Steering makes this many descents at first. Each about halves its distance to the corner.
    steering_descents: int = 3
    # Each step of effort adds this many descents.
    steering_descents_per_effort: int = 2
    # Steering ends once its least lead over the corner is this share of its mean lead.
    steering_balance: float = 0.7
    # Its sum is tilted this many times as far as seems needed, since a descent moves only about
    # half the way that its sum points to.
    steering_overshoot: int = 2
    # A coefficient of that sum rises or falls by at most this factor at once.
    steering_most_tilt: int = 2

    # ---- Searches from the tours of the front ----

    # A job of local moves visits tours with this many vertices in all, which takes a few
    # milliseconds.
    local_move_vertices_per_job: int = 1500
    # A job of recombining visits this many vertices in about the same time.
    recombined_vertices_per_job: int = 3000
    # A job of long moves visits this many vertices in about the same time.
    long_move_vertices_per_job: int = 375
    # A job of restarts visits this many vertices in about the same time.
    restarted_vertices_per_job: int = 190
    # With each step of effort, these searches keep tours that are this many times closer together.
    resolution_refinement: int = 4
    # Once they would keep tours that differ by this share or less, they keep all.
    finest_resolution: float = 1e-5
    # Local search tries this many moves per vertex, and as many more with each step of effort. The
    # later ones are far less likely to help.
    local_moves_per_vertex: int = 8
    # A long move exchanges up to this many edges at first. Local moves have tried the short ones.
    long_move_edges: int = 5
    # At most this many pairs of moves are tried per vertex. The others gain too little to be kept.
    move_pairs_per_vertex: int = 400
    # Restarts perturb the weights by these shares, in turn, of the usual difference between a
    # vertex's candidates.
    restart_noises: tuple[float, ...] = (0.0, 0.1, 0.25, 0.5)
    # A restart is followed by this many kicks per vertex, each of which may give a new tour.
    restart_kicks_per_vertex: float = 0.5

    # ---- Genetic searches ----

    # A population has this many tours at first. Fewer lose their diversity before they improve on a
    # sum's tour.
    population: int = 12
    # For an end of a directed front it has this many, since founders are poorer where no move may
    # reverse a stretch.
    directed_population: int = 24
    # On a nearly symmetric graph, this share of the populations have founders from its symmetrised
    # form. Those are far better, but between clusters they are too much alike.
    symmetrised_brood_share: float = 0.5
    # Such a founder gets this many kicks per vertex, which shorten the breeding.
    founder_kicks_per_vertex: float = 1 / 8
    # Breeding ends after this many generations without a gain. By then the tours are nearly all the
    # same.
    idle_generations: int = 8
    # It also ends at this many times the founders' work, since among many ties tiny gains would go
    # on and on.
    breeding_work_factor: int = 12
    # A turn looks at this many corners for sums to breed on.
    bred_corners: int = 32

    # ---- Heavy edges ----

    # Heavy edges are looked for in matrices of up to this many vertices, since their patterns take
    # dozens of cycle covers.
    most_vertices_for_patterns: int = 3000
    # The good edges of a graph are its heaviest ones, this many per vertex.
    good_edges_per_vertex: int = 4
    # A heavy edge has over this many times the gain of the lightest good one. Lighter edges leave
    # linear bounds nearly tight.
    heavy_edge_factor: float = 8
    # Listing the patterns cannot pause, so it waits until the run has done this many times the work
    # that it will take.
    pattern_wait_factor: float = 1
    # The graph without its heavy edges begins with at most this many cuts, since each takes a cycle
    # cover.
    most_light_cuts: int = 32
    # Those cuts mix the objectives in shares that are no finer than one in this many.
    most_light_cut_divisions: int = 12
    # A vertex with heavy edges has at most this many choices of edges, since each one multiplies
    # the patterns.
    most_choices_per_heavy_end: int = 128
    # One step of the listing adds up at most this many pairs of a pattern and a choice, so that it
    # stays a small part of a run. With over three objectives there are fewer.
    most_pattern_sums: int = 100_000
    # A table of more than this many patterns has its gains rounded up to a grid, which merges those
    # that are close.
    most_unrounded_patterns: int = 16
    # The finest such grid raises a gain by up to this share of a tour's value.
    finest_pattern_cell: float = 1e-4
    # The finished table has at most this many patterns, since every query looks at all of them.
    most_patterns: int = 8192
    # A pattern is completed by this many descents, and as many more with each step of effort. The
    # second makes up for what the first has fallen short in.
    pattern_descents: int = 2
    # Each starts from a cover that may miss the optimum by this share, since it proves little.
    pattern_cover_accuracy: float = 1e-3
    # An objective that falls short gets this many times its coefficient in the next descent. The
    # factor shrinks once it has gone too far.
    pattern_first_tilt: float = 4.0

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

    # ---- Linear programs and branching ----

    # A proof goes from milestone to milestone, each of which has this share of the shortfall before
    # it. The cost then about doubles with each.
    milestone_shortfall_share: float = 0.7
    # A milestone that would miss the goal by less than this share of the allowed shortfall is
    # replaced by the goal.
    last_milestone_margin: float = 0.25
    # Branching takes ever longer steps between milestones while each costs less than this many
    # times the last, since each repeats the work of the last.
    level_milestone_cost: float = 1.5
    # Under rules of order its steps are this share of the usual ones, one of which would often take
    # all the work that is left.
    ordered_milestone_step: float = 1 / 3
    # A turn solves linear programs for at most this many of the weakest corners.
    most_program_corners: int = 256
    # Such a turn gets at least the work of this many linear programs. A shorter one would mostly
    # set them up.
    roots_per_turn: float = 3
    # Branching waits until the run has done the work of this many linear programs, since a tree has
    # many nodes.
    roots_before_trees: int = 20
    # With more objectives, a run branches only for `min_ratio`. Each known tour splits a target
    # into one for each objective, and that step cannot pause, so it could take minutes.
    most_branched_objectives: int = 4
    # A job of branching has to show a gain after the work of this many linear programs.
    roots_per_tree: int = 8
    # Branching within a budget takes small tasks, since little is lost when they are cut off.
    short_stride: Stride = Stride(width=0.04, task_work=3e7, kept_edges=4)
    # Branching to the end takes large tasks, which make its trees a third of the size.
    long_stride: Stride = Stride(width=0.08, task_work=1e8, kept_edges=20)
    # A task's work grows with this power of the number of vertices, since its nodes cost more.
    task_work_exponent: float = 1.5
    # For that purpose, no graph counts as smaller than this share of 100 vertices.
    least_task_size_share: float = 0.3
    # A task gets at least the work of this many linear programs, or it would hardly advance.
    least_roots_per_task: int = 2
    # One task runs at first, and one more at a time for each this many that are done. The first
    # tasks bring the cuts and the bases that make the later ones cheap.
    tasks_per_widening: int = 4
    # Trees are planned for at most this many targets at a time, since the tours that they find
    # change the others.
    most_planned_targets: int = 20_000
    # A target is only planned for if this much work per objective is left for it. Otherwise a short
    # slice would all go into listing targets.
    work_per_target: int = 5000
    # At most this many targets share a tree, since each of its nodes has to look at all of them.
    most_targets_per_tree: int = 200
    # The targets of a tree lie within this factor of each other. Its linear program clips the gains
    # to the highest, which would not help one far under it.
    most_target_factor: int = 64
    # A linear program starts from the basis of an earlier one within this many spans of the front.
    # A basis from further off is no better than none.
    near_basis_distance: float = 0.32
    # The bases that are kept have this many vertices in all, which bounds their memory.
    vertices_in_bases: int = 25_600
    # This many more bases are kept, so that even a large graph has some.
    spare_bases: int = 4
    # A basis that is kept has this many edges per vertex. Others are priced in again where needed.
    basis_edges_per_vertex: int = 5

    # ---- Dynamic programming ----

    # Graphs of up to this many vertices can be enumerated. The tables more than double with each.
    most_enumerated_vertices: int = 20
    # The tables may take this many bytes. Beyond that, branching takes over.
    enumeration_bytes: int = 2**30
    # An enumeration of at most this much work comes first of all. It is too quick to need other
    # tours in case time runs out.
    enumerated_at_once_work: float = 2e6
    # From this many vertices on, for one, two, three and more objectives, paths that cannot beat
    # the front are pruned. With fewer, that costs more than it saves.
    pruned_from_vertices: tuple[int, ...] = (12, 12, 16, 17)
    # This many weighted sums prune, for one, two, three and more objectives. Each takes a table,
    # and a pass to fill it.
    pruning_sums: tuple[int, ...] = (1, 8, 16, 32)
    # At most this many of a front's targets are listed, to prune by or to pass on as refuted.
    most_listed_targets: int = 200_000
    # The search for the tours to prune by gets this many times the work of the enumeration.
    gathering_work_factor: float = 2
    # It gets at most this share of the budget.
    most_gathering_share: float = 0.25
    # With one or two objectives and up to this many vertices, branching soon gives the exact front,
    # so the default call tries that first.
    small_graph_vertices: int = 32
    # That try may take this share of the budget.
    branching_first_share: float = 1.0
    # With three or more objectives, this ratio or a higher one is proven sooner by an enumeration
    # than by branching.
    enumerated_from_ratio: float = 0.99
    # Whether a run under rules of order tries to extend all paths, which is exact if they are few.
    extends_all_paths: bool = True
    # Its first try may take this share of the budget.
    extension_share: float = 0.5
    # From this many vertices on, the checker needs many seconds to repeat an enumeration. So a
    # certified run tries to prove the same again by branching.
    slow_check_vertices: int = 15
    # It tries that for fronts of up to this many tours. The trees of a larger one are no quicker to
    # check.
    most_tours_for_second_proof: int = 200
    # The try may take this much work at that size, and twice as much for each further vertex.
    # Larger trees would be as slow to check as the enumeration.
    second_proof_work: float = 2.5e8

    # ---- Integers whose sums a float64 cannot tell apart ----

    # The slower enumeration that does not round takes up to this many vertices, for one, two, three
    # and more objectives.
    most_unrounded_vertices: tuple[int, ...] = (18, 15, 13, 11)
    # It gives up after this much work, which is a few seconds.
    most_unrounded_work: int = 4 * 10**9
    # Up to this many vertices, looking at every tour finds the near ties sooner than branching
    # does.
    most_vertices_for_all_tours: int = 9
    # Branching gives up at a corner after this much work, since that has far too many near ties.
    near_tie_work_per_corner: int = 3 * 10**8
    # It also gives up once it has found twice the tours of the front, and this many more.
    most_near_ties: int = 1000

    # ---- The archive and the result ----

    # The archive has room for at least this many tours, so that a small `max_tours` has a good
    # choice.
    least_capacity: int = 2048
    # At most this many tours are merged into it between two looks at the time that the result will
    # need.
    merged_at_once: int = 2048
    # An update of the ratio during a run splits at most this many boxes of corners. If that is too
    # few, the ratio is only lower than it could be.
    splits_per_update: int = 2_000
    # The final ratio may take this many splits, divided by the number of objectives.
    final_ratio_splits: int = 200_000
    # The final margins may take this many splits, divided by the square of that number.
    final_margin_splits: int = 40_000
    # A run that has a time limit, or was stopped, gets this many seconds more to prove its result.
    grace_seconds: float = 0.1


# For the functions that `solve` shares with other entry points.
DEFAULT_TUNING = Tuning()
