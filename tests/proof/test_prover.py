"""The prover's own steps between its tasks."""

import numpy as np
from methods import tuned

import mctsp
from mctsp.proof import prover
from mctsp.proof.prover import Prover


def test_a_pause_after_each_known_tour_loses_nothing_of_the_proof(monkeypatch):
    weights = np.random.default_rng(0).integers(0, 100, (3, 10, 10))
    exact = mctsp.solve(weights, sense="min", min_ratio=1)
    answer = Prover._answer
    results = []

    def without_any_work_left(self, part, gauge, goal, end):
        results.append(answer(self, part, gauge, goal, end=0))
        return results[-1]

    monkeypatch.setattr(prover, "_ANSWERS_AT_ONCE", 1)
    monkeypatch.setattr(Prover, "_answer", without_any_work_left)
    with tuned(most_enumerated_vertices=0, budget=1e5):
        front = mctsp.solve(weights, sense="min", min_ratio=1, certify=True)
    assert False in results
    assert front.values.tolist() == exact.values.tolist()
    assert mctsp.verify(front, weights) == 1
