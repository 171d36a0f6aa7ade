"""The numbers that steer linear programs, branching and dynamic programming."""

from typing import NamedTuple


class Stride(NamedTuple):
    """How branching is cut into tasks."""

    # The width of a group of targets that share a tree, in spans of the front. The simplex method
    # gets from one side of such a group to the other in a few dozen pivots.
    width: float
    # The work of a task at 100 vertices. Setting the task up then costs a few percent of it.
    task_work: float
    # The edges per vertex that a linear program keeps from one task to the next.
    kept_edges: int


class ExactTuning:
    # ---- Genetic searches on directed graphs ----

    # This gain is expected of them besides what they have shown. Local search is weak there, and
    # the first, small populations often miss the best tour.
    prior_gain_of_directed_breeding: float = 0.05
    # From this many vertices on, founders may come from the symmetrised graph. With fewer, directed
    # ones are good enough, and far more often lead to the best tour.
    symmetrised_founders_from: int = 200
    # On a smaller graph that is nearly symmetric, a population has this many tours at first. Fewer
    # seldom hold the best way round each part of the map.
    small_road_population: int = 48

    # ---- Finding and solving groups of twins ----

    # The search for twins ends if the first so many sampled vertices have none. Where groups pay,
    # most vertices have one.
    most_twinless_samples: int = 6
    # A sum that favours one objective gives the other this share of its balanced coefficient. That
    # still tells apart vertices that differ widely in it.
    lesser_twin_objective_share: float = 1 / 16
    # The graph with a vertex for each visit to a group gets this share of its usual budget. It
    # starts from a good front, and what it proves is lost.
    budget_share_on_visits: float = 1 / 3
    # Groups that have left a gap are paid from the whole graph's budget, up to this share of it.
    # They have found most of the tours, but the proof is still to come.
    most_budget_share_of_loose_groups: float = 0.5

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
    # The first program takes at least this much work per pair of vertices, since it needs a pivot
    # for each vertex, and each pivot looks at all of them.
    first_root_work_per_pair: float = 30
    # Branching waits until the run has done the work of this many linear programs, since a tree has
    # many nodes. With one objective, it is enough that the budget has room for them.
    roots_before_trees: int = 20
    # With more objectives, a run branches only for `min_ratio`. Each known tour splits a target
    # into one for each objective, which would take most of the work.
    most_branched_objectives: int = 4
    # A job of branching has to show a gain after the work of this many linear programs.
    roots_per_tree: int = 8
    # The searches for tours before and between branching to the end get these shares of the budget.
    # The first mostly finds all tours of a small front, whose proof takes less than a budget.
    gathering_shares: tuple[float, ...] = (0.25, 0.5, 1)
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
    # Linear programs that are solved side by side lie this many spans of the front apart. Closer
    # ones would take the same pivots, for nearly the same cut.
    least_root_distance: float = 0.16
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
    # The search for the tours to prune by gets this many times the least work of the enumeration.
    first_gathering_factor: float = 0.75
    # If the enumeration then takes more than this many times its least work, it is broken off.
    short_enumeration_factor: float = 5
    # A second search for tours then gets this many times the least work of the enumeration.
    second_gathering_factor: float = 4
    # Each search gets at most this share of the budget.
    most_gathering_share: float = 0.25
    # With one or two objectives and up to this many vertices, branching soon gives the exact front,
    # so the default call and `eps=0` try that first.
    small_graph_vertices: int = 32
    # That try may take this share of the budget.
    branching_first_share: float = 1.0
    # On a graph that is too large to enumerate, the try is given up once the search has found more
    # tours than this. Such a front is resolved long before it is complete.
    small_front_tours: int = 32
    # Branching for the exact front takes about this much work for each tour. It is tried only if
    # that adds up to less than the work of an enumeration.
    branching_work_per_tour: float = 1e6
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
