"""The numbers of the planner: its budget, its turns, its aims and its result."""

from collections.abc import Sequence
from typing import Any


class PlanningTuning:
    # ---- Before the run ----

    # Repairing the tours of a changed problem may take this much work, a fraction of a second. Of a
    # larger front only some are repaired, since the search soon fills the gaps between them.
    repair_work: float = 0.1e9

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
    budget_per_objective: float = 0.9e9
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
    most_suspended_bytes: int = 160 * 2**20
    # On a huge graph they may hold as much as this many jobs, or none would outlast its turn.
    least_suspended_jobs: int = 4
    # A method's suspended jobs are stale once the run has done this many times their work without
    # them. Beginning them again then adds little to the run.
    stale_wait_factor: float = 3
    # Stale jobs may hold this many bytes. On a large graph, a few hold as much as the whole run.
    most_stale_bytes: int = 32 * 2**20
    # A job is taken to hold this many bytes per vertex, for its tours and its candidate edges.
    job_bytes_per_vertex: int = 400

    # ---- Turns in the background ----

    # A shorter turn stays in the foreground, since another thread would save less than it costs.
    least_background_work: float = 4e6
    # So does one that is longer than this share of the run so far. It may change so much that any
    # work beside it would be lost.
    most_background_share: float = 0.12
    # A turn is collected once the run has done this share of its allowance besides. Waiting longer
    # would keep more threads busy, but the others would work without its results.
    background_wait_share: float = 0.7
    # While the best method is in the background, another takes a turn if it is expected to gain at
    # least this share as much. Otherwise the run waits.
    second_choice_share: float = 0.25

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
    # What a method has shown is out of date once the run's work has grown by this factor. It may
    # then get another trial.
    stale_from_growth: float = 1.1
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
    # It gets that share again if it fits the corners this many times as well as in any turn
    # before, since those turns then say little.
    fit_growth_for_trial: float = 4
    # An unsuitable method gets its trial once that costs at most this many times its share for
    # exploration. The split of a shortfall into kinds is rough, so it may pay after all.
    unsuitable_trial_factor: int = 2
    # A method is not tried if the best one would gain over this many times its prior gain with the
    # same work. In a short run, the trials of all methods would otherwise take half of the work.
    trial_worth_factor: float = 3.5
    # However high its prior gain, it is not tried if the best one would gain more than this.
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
    # From this many vertices on it outlasts the other aims, since a gap of 1% is then at least five
    # edges deep.
    closes_gaps_from_vertices: int = 500
    # It then adds at most this share to the run's work, which closes about a third of each gap.
    closing_gaps_share: float = 0.12
    # It does so only while the ratio leaves room for gaps of this size. Smaller ones do not pay.
    least_closed_gap: float = 0.005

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
    # The size of a step is worked out from this share of the front's span in each objective. The
    # spare part lets the front shrink a little before the steps have to be worked out again.
    span_share: float = 0.95
    # They are also worked out again once a span is this many times the one that they came from.
    most_span_growth: float = 1.2
    # A run that starts from the front of an earlier one uses this share instead. Smaller spans ask
    # for finer steps, so with the usual share a front just resolved would be worked on again.
    settled_span_share: float = 0.999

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

    # ---- The archive and the result ----

    # Thinning during a run leaves this share of the room free, so that it is not soon needed again.
    spare_room: float = 0.1
    # After thinning, the archive refuses new tours that improve the front too little. A tour that
    # improves it by this share is always accepted.
    coarsest_resolution: float = 0.5
    # A front keeps a memo of its proof if the run has done this much work per byte of the weights.
    # A shorter run could be repeated in about the time that it takes to hash the weights.
    memo_work_per_byte: int = 10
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
