"""The numbers that the planner goes by. A unit of work takes about two nanoseconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # The work of a run without a time limit.
    budget: float = 0.65e9  # at 100 vertices and two objectives: a second or two
    budget_growth: float = 0.8  # the power of n by which it grows; a task's cost grows faster
    budget_for_one: float = 0.35  # of that, for one objective, which has one sum to solve
    budget_per_objective: float = 0.75e9  # for a third and a fourth, whose fronts are far larger
    second_proof: float = 5e8  # for trees at 16 vertices; more would be as slow to check as a table
    idle_doublings: int = 4  # of an aim's work without a gain, after which it is given up

    # Sharing the work.
    turn: float = 0.05  # of the work so far; longer turns would follow the returns too slowly
    overhead: int = 60_000  # the interpreter's share of a task; a turn's is several times that
    least_gain: float = 0.01  # that counts as progress
    trust: float = 0.005  # the gain hoped for from any remedy, so that each is tried in the end
    curiosity: float = 0.02  # of an aim's work, that each remedy gets whatever it has gained
    forgone: float = 0.1  # of the best remedy's gain at most, for the trial of another
    batch: int = 8  # tasks side by side; more would repeat each other's work

    # What counts as a gain.
    watched: int = 2048  # corners at most; measuring more would cost as much as mending them
    band: float = 0.6  # of the largest shortfall; a corner with less can wait
    emphasis: float = 8  # the power of a corner's shortfall, so that the weakest count most
    bound_credit: float = 0.5  # a tighter bound only proves, where a better tour also serves
    anchor_credit: float = 4  # a sum's best tour leads to the others near it, and stays
    end_shortfall: float = 0.0025  # to which the default finds each objective's best tour
    grain: float = 0.45  # of the corners' depth; closer tours would only swell the front

    # Weighted sums.
    stored_vertices: int = 6_000_000  # bounds the memory of solved sums, at 50 bytes for each
    accuracy: float = 0.25  # of the shortfall allowed, which a sum's tour may use up
    iterations: int = 50  # of an ascent from a similar sum, which ends within 0.02% in 4-D
    kicks: float = 1 / 32  # per vertex, at first: about as dear as a descent
    similar: float = 0.4  # in the objectives' shares; the candidates of sums further off mislead

    # Searches and proofs.
    quota: int = 8  # moves per vertex at first; the later ones are far less likely to help
    reach: float = 24  # edges' worth of depth, across which single moves still spread in time
    partners: int = 4  # to exchange edges with; more mostly repeat their exchanges
    population: int = 12  # fewer lose their diversity before they improve on a sum's tour
    tightening: float = 0.7  # of the shortfall, per stretch of proof; costs then about double
