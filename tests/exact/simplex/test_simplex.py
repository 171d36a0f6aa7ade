"""The dual simplex method alone, against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from mctsp.core.control import Control
from mctsp.exact.simplex.dual_simplex import Outcome, Simplex
from mctsp.exact.simplex.program import Program


@pytest.mark.parametrize("degenerate", [False, True])
def test_random_programs(degenerate):
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(60):
        rows, columns = rng.integers(1, 40), rng.integers(1, 80)
        matrix = rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < 0.25)
        costs, inside = rng.normal(size=columns), rng.random(columns)
        if degenerate:
            matrix, costs, inside = matrix.round(), costs.round(), inside.round()
        centres = matrix @ inside + rng.choice([0, 0, 3]) * rng.normal(size=rows).round()
        row_bounds = centres[:, None] + rng.integers(0, 2, (rows, 2)) * [-1, 1]
        program = Program.from_dense(matrix, row_bounds, [(0, 1)] * columns, costs)
        outcomes.add(outcome := Simplex(program, Control()).solve())
        peer = milp(
            -costs, constraints=LinearConstraint(matrix, *row_bounds.T), bounds=Bounds(0, 1)
        )
        assert outcome == (Outcome.OPTIMAL if peer.success else Outcome.INFEASIBLE)
        if peer.success:
            assert costs @ program.solution == pytest.approx(-peer.fun, abs=1e-5)
            activities = matrix @ program.solution
            assert activities.clip(*row_bounds.T) == pytest.approx(activities, abs=1e-5)
    assert outcomes == {Outcome.OPTIMAL, Outcome.INFEASIBLE}
