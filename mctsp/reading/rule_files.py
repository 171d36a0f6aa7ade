"""The files that hold rules and facts about the stops, and what is wanted from each."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from mctsp.reading.account import PAIR_ROLES, TIME_ROLES, Role

# A sheet or a JSON key of one of these names holds that table.
WINDOWS = "windows"
PRIZES = "prizes"
PRECEDENCES = "precedences"
TABLE_NAMES = (WINDOWS, PRIZES, PRECEDENCES)


class RuleFiles(NamedTuple):
    """Any of these may also be a file of weights."""

    windows: str | None = None
    prizes: str | None = None
    precedences: Sequence[str] = ()
    wants_prizes: bool = False
    wants_due_dates: bool = False

    @property
    def has_any(self) -> bool:
        return self.windows is not None or self.prizes is not None or bool(self.precedences)

    def own_roles(self, name: str) -> frozenset[Role]:
        """The columns that make a table the one of windows, or the one of prizes."""
        if name == WINDOWS:
            return frozenset(TIME_ROLES)
        return frozenset((Role.PRIZE, Role.DUE) if self.wants_due_dates else (Role.PRIZE,))

    def roles_in(self, path: str) -> frozenset[Role]:
        """The columns that are looked for in a file."""
        roles: set[Role] = set()
        is_windows = is_same_path(path, self.windows)
        if is_windows:
            roles.update(TIME_ROLES)
        if is_windows or is_same_path(path, self.prizes):
            if self.wants_prizes:
                roles.add(Role.PRIZE)
            if self.wants_due_dates:
                roles.update((Role.DUE, Role.PENALTY))
        if any(is_same_path(path, other) for other in self.precedences):
            roles.update(PAIR_ROLES)
        return frozenset(roles)


def is_same_path(path: str, other: str | None) -> bool:
    return other is not None and os.path.realpath(path) == os.path.realpath(other)
