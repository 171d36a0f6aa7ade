"""The search's tuning numbers. Work is counted, not timed; a unit is roughly a nanosecond."""

from dataclasses import dataclass

from mctsp.core.size_caps import MOST_DENSE


@dataclass(frozen=True)
class Tuning:
    # Budgets, at n = 100, for one and two objectives, three, and more: seconds there, and minutes
    # at n = 5,000. With many objectives more work mostly makes the front larger.
    search_work: tuple[float, ...] = (6e9, 6e9, 1.3e9, 8e8)
    budget_growth: float = 0.75  # the power of n by which they grow; a task's cost grows faster
    settling_work: float = 6e8  # for the default ratio: a few times what road tables need
    single_work: float = 2e9  # its cap for one objective; more only adds tenths of a percent
    brief_share: float = 0.3  # of the work so far, in its place where `eps` is given
    resolving_work: float = 1.5e8  # for the default's steps, whose proof is often out of reach
    front_factor: float = 2  # on that, for several objectives
    short_front_factor: float = 4  # or for few tours, whose steps are the finest
    small_part: float = 0.5  # of the front, within limits, that earns a deeper search first
    missing_tours: float = 8  # times the bounds' gap; a wider shortfall is not the bounds' fault
    small_growth: float = 1.4  # on the first sums' work, where there are few more to find
    least_size: float = 0.4  # for budgets, as only branching closes a small front's wide gaps
    least_work: float = 5e5  # of a round, so that it outweighs the interpreter
    task_overhead: int = 60_000  # the interpreter's share of a task

    # Batches grow with the run, since a batch cannot use what its own tasks find.
    largest_batch: int = 64
    merge_step: int = 2048  # tours between two looks at the time that the result will need
    solved_vertices: int = 2_000_000  # bounds the memory of stored duals and candidates

    # One weighted sum.
    decomposition_steps: int = 64  # later steps hardly change the paths
    ascent_steps: int = 100  # by then the bound is within a tenth of its gap from the best
    sum_accuracy: float = 0.25  # of the shortfall allowed, which a sum's tour may use up
    finest_sums: float = 0.002  # as fine as sums go before Pareto local search takes over

    # Filling in between the sums.
    outline: float = 4  # times the work of the first sums, where their bounds are too weak
    outlines_up_to: int = 500  # degree rows; larger linear programs reach too few of the corners
    wide_gap: float = 0.1  # that sums leave only on a flat hull, where aiming has to take over
    attempts: int = 3  # at one corner; a fourth almost never succeeds
    quick_quota: int = 8  # moves per vertex, where the front need only be dense
    full_quota: int = 16  # and where every tour is wanted; other searches find the rest sooner
    grain: float = 0.25  # of the shortfall allowed; closer tours would only swell the front
    least_gain: float = 0.05  # of what is missing, that a round must gain to earn another
    impatience: float = 10  # times that, where linear programs follow
    partners: int = 6  # to recombine a tour with; more mostly repeat their exchanges
    short_exchange: int = 5  # edges; each further one triples the cost
    pairs: int = 400  # of exchanges per vertex: about as dear as finding them

    # Searches for tours that are unlike the front's.
    restarts: int = 16  # per batch
    noises: tuple[float, ...] = (0.0, 0.1, 0.25, 0.5)  # of restarts: from polishing to leaving
    broods: int = 4  # genetic searches side by side, so that threads have work
    tilt: float = 0.06  # of their weights from those of the solved sum whose duals they use
    few_tours: int = 24  # on a front, so that the dearest searches are affordable for each
    first_population: int = 12  # fewer lose their diversity before they improve on a sum's tour
    largest_population: int = 400  # more gain nothing at the sizes that a matrix allows
    population_patience: int = 8  # generations; by then the tours are nearly all the same

    # Rounds towards every tour. Each may spend half the work so far, in these shares.
    first_round: float = 5e7  # enough sums that Pareto local search finds most of the front
    breeding_share: float = 0.2  # pays most on clustered weights
    restart_share: float = 0.2  # finds the tours that a few exchanges do not reach
    revisit_share: float = 0.35  # for pairs of exchanges, and again for long ones
    proof_share: float = 0.12  # of all work, so that an easy proof ends the run
    idle_rounds: int = 2  # without a new tour, after which a search is spent
    last_share: float = 0.02  # of the front; a round that adds less leaves the rest to branching

    # Proofs.
    tightening: float = 0.7  # of the shortfall, per stretch; their costs then about double
    small: int = 13  # under so many the hull has few facets, and aiming is needless
    exact_work: float = 2e8  # that a default call gives the exact front at 16 vertices
    slow_check: int = 15  # vertices, from which the checker's enumeration takes many seconds
    quick_tree: int = 200  # tours; the trees of a larger front are no quicker to check
    second_proof: float = 5e8  # at 16 vertices; checking more than that would take as long


TUNING = Tuning()


@dataclass(frozen=True)
class LargeTuning:
    """For undirected graphs on which a look at every edge is dear."""

    matrices_from: int = MOST_DENSE
    detours: float = 0.1  # of triangles, with one side longer than the others: no geometry
    programs_up_to: int = 6000  # vertices, for linear programs that `min_ratio` does not demand
    work: float = 4e6  # per vertex, without a time limit: minutes at n = 20,000
    solved_vertices: int = 6_000_000  # bounds the memory of stored sums, at 36 bytes for each

    # Counting work.
    upkeep: int = 1000  # per vertex and task: renumbering, a greedy tour, the copies
    cache_factor: int = 2  # on a local search, whose data outgrow the caches
    task_overhead: int = 10**6  # the interpreter's share of a task and of its plan

    # Choosing tasks.
    batch: int = 4  # more would repeat each other's work, and lose more to a time limit
    batch_reach: float = 0.5  # of the weakest corner's shortfall; stronger corners wait
    attempts: int = 4  # at one corner: each kind of task, and one more
    sum_worth: float = 3  # a sum helps about so many corners, where a tour helps one
    fading: float = 0.8  # of a sum's worth, with each level, which costs more and gains less
    similar: float = 0.3  # in the objectives' shares; the candidates of sums further off mislead

    # A sum's levels. The first is a sketch.
    sketch_width: int = 5  # edges per vertex; a greedy tour hardly uses a sixth
    sample: int = 512  # vertices; their tours come within about 0.3% of the bound in the plane
    near_bound: float = 0.02  # samples' tours this close to it need no greedy rival
    steps: int = 40  # of the first ascent, which in four dimensions ends within 0.02%
    kicks: float = 1 / 32  # per vertex, at first: about as dear as a descent
    ascents: int = 4  # levels with a longer ascent; after them, only one in so many has any
    doublings: int = 5  # of the kicks; then a task takes seconds
    levels: int = 10  # without a time limit; further ones gain under 0.01% each
    annealing_from: float = 0.1  # kicks per vertex; fewer could not win back what they lose
    heat: float = 0.3  # of the spread of a vertex's candidates; 1 does no better

    # Steering a tour to a corner.
    descents: int = 3  # each moves about half the way that its sum points to
    tilt: float = 2  # makes up for that
    aimed: float = 0.7  # of the mean lead, that the least must reach


LARGE = LargeTuning()
