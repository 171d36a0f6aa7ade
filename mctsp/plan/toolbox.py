"""The methods of a run, and which of them serve an aim."""

from collections.abc import Callable

from mctsp.plan.aim import Aim
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Reason
from mctsp.plan.methods import METHODS
from mctsp.plan.methods.method import Method


class Toolbox:
    """The aims share a method, so that a job that one has begun serves the others too."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._shared: dict[type[Method], Method] = {}

    def methods_for(self, aim: Aim, only: Callable[[type[Method]], bool] | None) -> list[Method]:
        methods = []
        for kind in METHODS:
            if not kind.supports(self._context.traits) or not _serves(kind, aim):
                continue
            if only is not None and not only(kind):
                continue
            if kind.branches or kind not in self._shared:
                self._shared[kind] = kind(self._context)
            methods.append(self._shared[kind])
        return methods


def _serves(kind: type[Method], aim: Aim) -> bool:
    if kind.needs_proof and not aim.needs_proof:
        return False
    if aim.ignores_gaps and Reason.GAP in kind.reasons:
        return False
    is_slow = bool(kind.follows or kind.waits_for)
    return not (aim.is_narrow and is_slow)
