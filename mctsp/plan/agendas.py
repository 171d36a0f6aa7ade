"""Chooses the agenda for a graph that has no worst edge."""

from mctsp.plan.agenda import Agenda
from mctsp.plan.context import RunContext
from mctsp.plan.days.agenda import DaysAgenda
from mctsp.proof.goal import GraphGoal


def agenda_of(
    context: RunContext, goal: GraphGoal, budget: float | None = None
) -> Agenda | DaysAgenda:
    if context.traits.has_optional and context.traits.has_order:
        return DaysAgenda(context, goal, budget)
    return Agenda(context, goal, budget)
