"""The ways to raise a weak corner. A new one takes a file, and a line in the list below."""

from mctsp.plan.methods import (
    aiming,
    batches,
    breeding,
    crossing,
    heavy,
    ordering,
    proving,
    regions,
    skipping,
    spreading,
    summing,
    timing,
)
from mctsp.plan.methods.method import Method

# Of two methods that are expected to gain the same, the earlier one gets the turn.
METHODS: list[type[Method]] = [
    summing.Polishing,
    summing.NewSums,
    aiming.Relinking,
    aiming.Steering,
    aiming.Aiming,
    spreading.LocalMoves,
    spreading.Recombining,
    spreading.LongMoves,
    spreading.Restarts,
    breeding.Breeding,
    heavy.HeavyPatterns,
    ordering.Annealing,
    ordering.Kicking,
    crossing.Crossing,
    batches.Batches,
    ordering.Extending,
    ordering.Reordering,
    skipping.AddingAndDropping,
    skipping.ChoosingStops,
    timing.ImpliedDeadlines,
    timing.PricedRoutes,
    timing.GridRoutes,
    regions.MoatsInRegions,
    batches.Lots,
    proving.LinearPrograms,
    proving.Branching,
]
