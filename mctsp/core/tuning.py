"""The numbers that steer a run: what gets work, how much, and when the run ends.

A unit of work takes about two nanoseconds. None of these numbers has a say in what is proven.
"""

from typing import NamedTuple


class Stride(NamedTuple):
    """How branching is cut into tasks."""

    width: float  # of a group of targets, in spans; a basis crosses that in a few dozen pivots
    task_work: float  # at 100 vertices; setting a task up then costs a few percent
    kept_edges: int  # per vertex, from one task to the next


class Tuning(NamedTuple):
    # The budget: the work of a run without a time limit.
    budget: float = 0.65e9  # at 100 vertices and two objectives: a second or two
    budget_growth: float = 0.8  # the power of n by which it grows; a job's cost grows faster
    front_growth: float = 0.15  # added to that power with several objectives, for a larger front
    budget_for_one: float = 0.35  # of the budget, for one objective, which has one sum to solve
    budget_per_objective: float = 0.75e9  # for a third and a fourth, whose fronts are far larger
    objective_growth: float = 0.7  # the power of n by which that part grows
    budget_for_order: float = 1.5e9  # under rules of order, whose bounds are looser
    least_size: int = 40  # vertices; below, the interpreter's share of a run stops shrinking
    few_vertices: int = 20  # below this, tours get so few that a search soon only repeats itself
    least_share_within_limits: float = 1 / 3  # of the budget, however little of the front is left
    floor_budgets: int = 64  # for patterns; branching takes far longer on what they leave open
    idle_doublings: int = 4  # of an aim's work without a gain, after which a timed run ends

    # Slices.
    turn: float = 0.05  # of the work so far; longer turns would follow the gains too slowly
    longest_turn: float = 0.1  # of the work so far, for a method that needs long turns
    trial: float = 0.25  # of a turn, for a method that is only being tried
    least_turn: int = 480_000  # the interpreter would outweigh a shorter one
    first_turns: int = 4  # the turns double until they are so many times the least
    least_turn_per_vertex: int = 1500  # a job's setup would outweigh a shorter one
    job_overhead: int = 60_000  # the interpreter's share of a job's slice
    turn_overhead: int = 240_000  # and of a turn
    batch: int = 8  # jobs side by side; more would repeat each other's work
    restart_growth: int = 4  # of the slices of a method that has to begin anew in each
    suspended_bytes: int = 256 * 2**20  # that all suspended jobs may hold together
    job_bytes_per_vertex: int = 400  # what a job's tours and candidate edges take

    # Choosing a method.
    least_gain: float = 0.01  # that counts as progress of an aim
    no_gain: float = 1e-4  # a turn that gains less has failed
    memory_of_turns: float = 1 / 3  # the weight that a method's earlier turns keep after each
    trust: float = 0.012  # the gain hoped for from any method, so that each is tried in the end
    proving_trust: float = 0.04  # the same from linear programs, which begin dear and go far
    branching_suits: float = 0.9  # of any shortfall, since a search finds tours sooner
    sketches_per_sum: float = 4  # a sum takes about so many times the work of a first one
    curiosity: float = 0.01  # of an aim's work, that each method gets whatever it has gained
    first_curiosity: float = 0.06  # the same until it has finished a job, if it suits in full
    least_suitable: float = 0.25  # of the shortfall; a method that can mend less is seldom tried
    forgone: float = 0.1  # of the best method's gain at most, for the trial of another
    longest_job: float = 0.25  # of the budget; a job that has gained nothing by then is given up
    dear_job: float = 1 / 16  # of the budget; such a method need not fail again for a run to end
    least_urgency: float = 0.1  # an aim that is nearly met still gets this much of another's work
    tours_weight: float = 2.5  # of all tours against the ratio, which new tours also raise
    weakest_wait: float = 0.55  # of the budget; until then, broad searches replace those corners
    estimate_wait: float = 0.15  # of the budget; a quick run closes them on the way
    estimate_shortfall: float = 0.002  # that is left; a sum's tour is seldom nearer to the best
    weakest_from: int = 500  # corners; with fewer, the weakest get their share anyway
    content_urgency: float = 10  # times as much, once a default run would be content
    reach: float = 24  # edges' worth of depth, across which single moves still spread in time

    # What counts as a gain.
    watched: int = 2048  # corners at most; measuring more would cost as much as mending them
    least_watched: int = 32  # fewer would not fill a batch
    watching: float = 1 / 16  # of a turn's work, for measuring them
    splits_per_corner: int = 16  # in the search for the weakest; the rest may be dominated
    sounded_corners: int = 16  # the weakest, whose median depth stands for all
    blamed_corners: int = 8  # whose reasons are averaged, since one corner's are too jumpy
    work_per_blame: float = 2e6  # of a turn, for each of those
    band: float = 0.6  # of the largest shortfall; a corner with less can wait
    emphasis: float = 8  # the power of a corner's shortfall, so that the weakest count most
    nearness_credit: float = 16  # the most times that a gain counts, as the goal comes near
    bound_credit: float = 0.5  # a tighter bound only proves, where a better tour also serves
    best_of_sum_credit: float = 4  # a sum's best tour leads to the others near it, and stays
    least_reason: float = 0.1  # of a shortfall, for each main reason, since the split is rough
    grain: float = 0.45  # of the corners' depth; closer tours would only swell the front
    swelling: float = 4096  # the factor by which a search for all tours may swell the front
    step_margin: float = 0.95  # of a step, which one objective aims at, since the step moves

    # The ends of a front.
    end_shortfall: float = 0.0025  # an end that is proven within this is left alone
    ends_share: float = 0.2  # of the other aims' work, and at most of the budget
    ends_wait: float = 0.05  # of the budget; a quick run proves its ends on the way
    end_level: int = 4  # to which an end is polished, whatever that gains
    end_progress: float = 0.0005  # of its value; a search that gains less has failed
    end_gap: float = 0.008  # about what a Held-Karp bound leaves; with more, a tour may be poor
    end_failures: int = 2  # in a row, of polishing and then of breeding, while the gap is wider

    # Twins.
    twins_from: int = 24  # vertices; a smaller graph is soon solved as it is
    twins_apart: float = 10  # times further than from each other, twins are from all other vertices
    twin_samples: int = 16  # vertices, which tell whether it pays to look at all
    most_groups: float = 0.7  # per vertex; with more, the reduced graph would be hardly any easier
    relaxed_vertices: int = 5000  # a relaxation takes a look at every edge
    relaxed_groups: int = 1000  # and the best ways between all groups
    useful_detours: float = 0.01  # of a tour; where ways through groups save more, tours come back
    budget_on_groups: float = 0.5  # of the whole graph's, if what they prove holds for it
    tight_groups: float = 1.25  # times their shortfall; with more, the whole graph needs its work
    budget_after_groups: float = 0.25  # of the budget, for the order within the groups

    # A first tour.
    first_tour_wait: float = 0.03  # of the budget; a search mostly finds one far sooner
    first_tour_budgets: float = 4  # for branching, since a run without a tour is of no use
    first_tour_trust: float = 0.1  # in polishing, whose kicks mostly find one, all at once
    ordered_first_tour: float = 0.25  # of the searches' work; rules of order make trees large

    # Weighted sums.
    stored_vertices: int = 6_000_000  # bounds the memory of solved sums, at 50 bytes for each
    accuracy: float = 0.25  # of the shortfall allowed, which a sum's tour may use up
    early_shortfall: float = 1 / 8  # of the present shortfall, which is allowed while that is large
    largest_shortfall: float = 0.1  # that counts for this
    sketch_gap: float = 1 / 3  # of a corner's shortfall; with less, another sketch will do
    polished_gap: float = 1 / 16  # of a corner's shortfall; with less, its sum is not to blame
    polished_sums: int = 32  # in a turn at most; the others belong to corners that can wait
    sure_levels: int = 2  # that a sum gets, and one more with each effort, whatever they gain
    polishing_progress: float = 0.03  # of a shortfall; after a level that gains less, none follows
    most_levels: int = 8  # then a sum takes seconds, and another level gains under 0.01%
    ascent_levels: int = 4  # after so many, only the tour is improved
    iterations: int = 50  # of an ascent; later ones gain under 0.02% in four dimensions
    warm_iterations: int = 35  # of one from a similar sum's potentials
    longest_ascent: int = 4  # times as many at a higher level
    ascent_gain: float = 0.2  # of the gap; where an ascent gains less, covers are the better bound
    kicks: float = 1 / 32  # per vertex, at first: about as dear as a descent
    cover_kicks: float = 1 / 16  # per vertex, which often reach a cover's bound and spare an ascent
    annealed_from: int = 4  # the level; fewer kicks would not recover from a loss
    kick_heat: float = 0.3  # of the candidates' spread, the greatest loss that is taken
    similar: float = 0.4  # in the objectives' shares; the candidates of sums further off mislead

    # Searches at the weak corners.
    passed_lead: float = 0.25  # of the depth; a corner that a new tour leads by more is dealt with
    outgrown_depth: float = 0.5  # of the depth; a corner nearer to the hull needs a new sum first
    aimed_lead: float = 0.8  # of the lead that is hoped for, at which aiming stops
    relinked_vertices: int = 400  # per job, so that small graphs do not pay for many jobs
    partners: int = 4  # to exchange edges with; more mostly repeat their exchanges
    descents: int = 3  # of steering, which halves its distance to the corner with each
    pattern_descents: int = 2  # the second makes up for what the first has fallen short in

    # Searches from the tours of the front. Each job visits so many vertices, for a few ms of work.
    local_vertices: int = 1500
    recombined_vertices: int = 3000
    long_move_vertices: int = 375
    restarted_vertices: int = 190
    finest_resolution: float = 1e-5  # below this, all tours are kept
    quota: int = 8  # moves per vertex at first; the later ones are far less likely to help
    long_move: int = 5  # edges at first; local moves have tried the shorter ones
    move_pairs: int = 400  # per vertex; the others gain too little to be wanted
    noises: tuple[float, ...] = (0.0, 0.1, 0.25, 0.5)  # of the candidates' spread, for restarts
    restart_kicks: float = 0.5  # per vertex

    # Breeding.
    population: int = 12  # fewer lose their diversity before they improve on a sum's tour
    directed_population: int = 24  # for an end; founders are poorer where no move may reverse
    symmetrised_broods: float = 0.5  # the share whose founders may reverse stretches, on roads
    founder_kicks: float = 1 / 8  # per vertex, on a symmetrised graph; they shorten the breeding
    generations: int = 8  # without a gain; by then the tours are nearly all the same
    breeding_overrun: int = 12  # times the founders' work; with ties, tiny gains would go on and on
    bred_corners: int = 32  # that are looked at for sums to breed on

    # Searches under rules of order.
    annealing_moves: int = 2000  # per vertex; fewer seldom find a first tour
    polishing_moves: int = 250  # per vertex, from a tour that obeys
    polishing_heats: tuple[float, ...] = (3.0, 1.0)  # in usual costs, in turn
    heats: tuple[float, ...] = (0.5, 2.0, 3.0, 5.0, 8.0)  # precedences make deep valleys
    first_beam: int = 4  # paths, for a sum's first tour
    beam: int = 16  # paths at first, through all vertices
    stretch_beam: int = 32  # and through a stretch of a tour
    stretch: int = 16  # vertices at least, which such a beam orders nearly exactly
    stretch_growth: int = 4  # vertices more with each effort
    time_prices: tuple[float, ...] = (0.0, 0.1, 0.3, 1.0)  # in usual costs; none suits all windows

    # Linear programs and branching.
    tightening: float = 0.7  # of the shortfall, per stretch of proof; costs then about double
    last_stretch: float = 0.25  # of the shortfall allowed; a stretch so near the goal goes for it
    level_cost: float = 1.5  # times the last stretch's work; up to that, stretches get longer
    ordered_stretch: float = 1 / 3  # of a usual one, which would often take all the work left
    program_corners: int = 256  # the weakest, for one job of linear programs
    roots_per_turn: float = 3  # times a root's work; a shorter turn would mostly set programs up
    roots_before_trees: int = 20  # times a root's work, that a run has to have done to branch
    roots_per_tree: int = 8  # times a root's work, after which branching has to show a gain
    short_stride: Stride = Stride(0.04, 3e7, 4)  # within a budget, where small steps lose little
    long_stride: Stride = Stride(0.08, 1e8, 20)  # to the end, for trees a third the size
    most_targets: int = 20_000  # at a time; the tours that they bring change the others
    work_per_target: int = 5000  # per objective; a short slice would all go into listing more
    group_size: int = 200  # targets of one tree; each of its nodes has to look at all
    group_range: int = 64  # the factor within which a tree's targets lie, so that clipping helps
    near_basis: float = 0.32  # in spans; a basis from further off is no better than none
    vertices_in_bases: int = 25_600  # bounds the memory of the bases that are kept
    edges_in_bases: int = 5  # per vertex; the others are priced in again where they are needed

    # Enumerations.
    gathering: float = 2  # times an enumeration's work, for the tours that prune it
    most_gathering: float = 0.25  # of the budget
    extension_share: float = 0.5  # of the budget, for extending all paths under rules of order
    enumerated_at_once: float = 2e6  # so little work needs no first tours in case time runs out
    small_graph: int = 32  # vertices, up to which one or two objectives are soon exact by branching
    branching_share: float = 1.0  # of the budget, for trying that before a default search
    branching_first: float = 0.99  # with three objectives, a higher ratio is quicker to enumerate
    slow_check: int = 15  # vertices, from which the checker's enumeration takes many seconds
    quick_trees: int = 200  # tours; the trees of a larger front are no quicker to check
    second_proof: float = 2.5e8  # for trees at that size; more would be as slow to check as a table

    # The archive.
    least_capacity: int = 2048  # tours, so that a small `max_tours` has a good choice
    merged_at_once: int = 2048  # tours between two looks at the time that the result will need
