"""Checks the tours that a run is to start from."""

from typing import Any

import numpy as np

from mctsp.core.arrays import Labels, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.core.warning import warn
from mctsp.model.instance import Instance
from mctsp.run.given_tours import given_tours
from mctsp.run.repair import repaired_tours


def initial_tours(
    initial: Any, instance: Instance, labels: Labels | None, tuning: Tuning, control: Control
) -> Vertices:
    """The tours of `initial` that keep the rules. Those of a changed problem are repaired."""
    if initial is None:
        return np.empty((0, instance.n), dtype=np.int32)
    current, outdated = given_tours(initial, "initial", instance, labels)
    repaired = repaired_tours(outdated, instance, tuning.repair_work, control)
    return _feasible_tours(np.vstack([current, repaired]), instance)


def _feasible_tours(tours: Vertices, instance: Instance) -> Vertices:
    """Those tours that obey the constraints. It warns if there are others."""
    if not instance.constraints.has_any or len(tours) == 0:
        return tours
    values = instance.valuation.values(tours)
    is_feasible = instance.constraints.kept_by(instance.route, tours, values)
    if not is_feasible.all():
        left_out = (~is_feasible).sum()
        warn(f"initial: left out {left_out:,} of {len(tours):,} tours that break a constraint")
    return tours[is_feasible]
