"""The methods of a run, and which of them serve an aim."""

from collections.abc import Callable
from functools import partial

from mctsp.plan.aim import Aim
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Reason
from mctsp.plan.methods import METHODS
from mctsp.plan.methods.method import Method
from mctsp.plan.selector import MethodSelector

MethodFilter = Callable[[type[Method]], bool]


class Toolbox:
    """Lets the aims share their methods, so that a job that one has begun serves the others too."""

    def __init__(self, context: RunContext, budget: float) -> None:
        self._context = context
        self._budget = budget
        self._shared: dict[type[Method], Method] = {}

    def selector_for(
        self, aim: Aim, leader: Aim | None = None, only: MethodFilter | None = None
    ) -> MethodSelector:
        """A selector among the methods that serve an aim, and that `only` accepts.

        The aim's urgency is measured against that of the `leader`, which by default is itself.
        """
        if leader is None:
            leader = aim
        selector = MethodSelector(self._context, aim, partial(self._methods_for, aim, only), leader)
        selector.charged = aim.wait_share * self._budget
        return selector

    def _methods_for(self, aim: Aim, only: MethodFilter | None) -> list[Method]:
        context = self._context
        kinds = METHODS if context.tuning.methods is None else context.tuning.methods
        methods = []
        for kind in kinds:
            if not kind.supports(context.traits) or not _serves(kind, aim):
                continue
            if context.traits.has_optional and not kind.takes_optional:
                continue
            if only is not None and not only(kind):
                continue
            # Search trees are built for one aim's targets, so they cannot be shared.
            if kind.branches or kind not in self._shared:
                self._shared[kind] = kind(context)
            methods.append(self._shared[kind])
        return methods


def _serves(kind: type[Method], aim: Aim) -> bool:
    """Whether a method can pay for an aim."""
    if kind.needs_proof and not aim.needs_proof:
        return False
    if aim.ignores_gaps and Reason.GAP in kind.reasons:
        return False
    is_slow = bool(kind.follows or kind.waits_for)
    return not (aim.is_narrow and is_slow)
